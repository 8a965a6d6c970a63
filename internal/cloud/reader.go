package cloud

import (
	"fmt"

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
	rowStep, err := trueRowStep(m)
	if err != nil {
		return Reader{}, err
	}
	return Reader{m.Data, int(m.Width), int(m.Height), int(m.PointStep), rowStep, axes}, nil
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

// trueRowStep returns the distance between rows. Drivers often leave row_step
// zero, stale or set to the size of the whole cloud, so it is believed only if
// rows that far apart fit the data.
func trueRowStep(m *sensor_msgs.PointCloud2) (int, error) {
	size, height, claimed := int64(len(m.Data)), int64(m.Height), int64(m.RowStep)
	packed := int64(m.Width) * int64(m.PointStep)
	switch {
	case height == 1 && packed <= size:
		return int(packed), nil
	case claimed >= packed && (height-1)*claimed+packed <= size:
		return int(claimed), nil
	case height*packed == size:
		return int(packed), nil
	}
	return 0, fmt.Errorf("the cloud has %d bytes of data, but %d x %d points with point_step %d take %d (row_step is %d)",
		size, m.Width, m.Height, m.PointStep, height*packed, m.RowStep)
}

// Len returns the number of points, valid or not.
func (r *Reader) Len() int { return r.width * r.height }

// At returns a point, counting row by row. It need not be finite.
func (r *Reader) At(i int) r3.Vec {
	point := r.row(i / r.width)[i%r.width*r.pointStep:]
	return r3.Vec{X: r.axes[0].read(point), Y: r.axes[1].read(point), Z: r.axes[2].read(point)}
}

func (r *Reader) row(i int) []byte {
	return r.data[i*r.rowStep:][:r.width*r.pointStep]
}
