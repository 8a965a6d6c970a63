package cloud

import (
	"fmt"
	"math"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
)

// Reader reads the points of a PointCloud2 in place, in float64.
type Reader struct {
	data               []byte
	width, height      int
	pointStep, rowStep int
	axes               [3]field
	native             bool
}

// NewReader checks a cloud's layout. It takes x, y and z in any order, stride,
// byte order and numeric type. A cloud without points needs no fields.
func NewReader(m *sensor_msgs.PointCloud2) (Reader, error) {
	if err := checkSize(m); err != nil {
		return Reader{}, err
	}
	if m.Width == 0 || m.Height == 0 {
		return Reader{}, nil
	}
	axes, err := findAxes(m)
	if err != nil {
		return Reader{}, err
	}
	packed := int64(m.Width) * int64(m.PointStep)
	rowStep, fits := trueRowStep(len(m.Data), m.Height, m.RowStep, packed)
	if !fits {
		return Reader{}, fmt.Errorf("the cloud has %d bytes of data, but %d x %d points with point_step %d take %d (row_step is %d)",
			len(m.Data), m.Width, m.Height, m.PointStep, int64(m.Height)*packed, m.RowStep)
	}
	return Reader{m.Data, int(m.Width), int(m.Height), int(m.PointStep), rowStep, axes, isNative(axes)}, nil
}

func checkSize(m *sensor_msgs.PointCloud2) error {
	switch {
	case uint64(m.Width)*uint64(m.Height) > limits.CloudPoints:
		return fmt.Errorf("the cloud's %d x %d points are over the limit of %d", m.Width, m.Height, limits.CloudPoints)
	case len(m.Fields) > limits.CloudFields:
		return fmt.Errorf("the cloud's %d fields are over the limit of %d", len(m.Fields), limits.CloudFields)
	case m.Height == 0 && m.Width > 0 && len(m.Data) > 0:
		return fmt.Errorf("the cloud has width %d but height 0; a single row has height 1", m.Width)
	}
	return nil
}

// trueRowStep returns the distance between rows of so many bytes. Drivers often leave the
// step zero, stale or set to the size of the whole message, so it is believed only if
// rows that far apart fit the data.
func trueRowStep(dataBytes int, rows, claimedStep uint32, packed int64) (step int, fits bool) {
	size, height, claimed := int64(dataBytes), int64(rows), int64(claimedStep)
	switch {
	case height <= 1:
		return int(packed), height*packed <= size
	case claimed >= packed && (height-1)*claimed+packed <= size:
		return int(claimed), true
	default:
		return int(packed), height*packed == size
	}
}

// Len returns the number of points, valid or not.
func (r *Reader) Len() int { return r.width * r.height }

// At returns a point, counting row by row. It need not be finite.
func (r *Reader) At(i int) r3.Vec { return r.read(r.point(i)) }

// point returns the data from a point's first byte on.
func (r *Reader) point(i int) []byte { return r.row(i / r.width)[i%r.width*r.pointStep:] }

func (r *Reader) read(point []byte) r3.Vec {
	if r.native {
		xyz := point[r.axes[0].offset:][:12]
		return r3.Vec{X: float64(float32At(xyz)), Y: float64(float32At(xyz[4:])), Z: float64(float32At(xyz[8:]))}
	}
	return r3.Vec{X: r.axes[0].read(point), Y: r.axes[1].read(point), Z: r.axes[2].read(point)}
}

func (r *Reader) row(i int) []byte {
	return r.data[i*r.rowStep:][:r.width*r.pointStep]
}

// samples is how many of a cloud's points are looked at to learn about all of them.
const samples = 256

// sample yields the indices of the first and last points, and of others between them. They
// step by the golden ratio, which falls in with no width of row.
func (r *Reader) sample(yield func(int) bool) {
	n := r.Len()
	for k := range min(n, samples) {
		i := k
		if n > samples {
			_, share := math.Modf(float64(k) * math.Phi)
			if i = int(share * float64(n)); k == samples-1 {
				i = n - 1
			}
		}
		if !yield(i) {
			return
		}
	}
}
