package rangeimage

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/bulk"
	"github.com/unis/unis/internal/tf"
)

// Columns divide the azimuth evenly, and rows the sine of the elevation, in steps of 0.09°.
const (
	columns        = 4096
	rows           = 1536 // This leaves a margin beyond each pole.
	stepsPerRadian = columns / (2 * math.Pi)
	// The fractions keep beams at round angles away from the borders between steps.
	ahead, horizon = columns/2 + 0.37, rows/2 + 1.37
)

// polar is a position as the sensor sees it. Row 0 means that it has no direction, being
// at the sensor or absurdly far from it.
type polar struct {
	column, row uint16
	distance    float32
}

// newView returns the transform into the image of a sensor with the given pose. A camera's optical
// frame has z ahead, where the beams would crowd round the image's pole, so its axes are exchanged.
func newView(sensor tf.Transform, optical bool) bulk.Matrix {
	if optical {
		sensor = sensor.Mul(tf.FromRPY(r3.Vec{}, math.Pi/2, -math.Pi/2, 0))
	}
	return bulk.Narrow(sensor.Inverse().Matrix())
}

// isOptical reports whether most beams point along z.
func isOptical(beams [][3]float32) bool {
	const samples = 61
	votes := 0
	for i := 0; i < len(beams); i += len(beams)/samples + 1 {
		if b := beams[i]; b[2] > 0 && 2*b[2]*b[2] > b[0]*b[0]+b[1]*b[1] {
			votes++
		} else {
			votes--
		}
	}
	return votes > 0
}

// project returns the points' polar positions in dst, which has room for them.
func (im *Image) project(dst []polar, points [][3]float32) []polar {
	at := &im.directions
	for first := 0; first < len(points); first += bulk.Block {
		some := dst[first:min(first+bulk.Block, len(points))]
		at.Set(&im.view, points[first:][:len(some)])
		for i, distance := range at.Range[:len(some)] {
			if p := &some[i]; distance > 1e-9 && distance < bulk.Reach {
				p.column, p.row, p.distance = uint16(int32(columnOf(at.Turn[i]))&(columns-1)), uint16(int32(at.Sine[i]*stepsPerRadian+horizon)), distance
			} else {
				*p = polar{}
			}
		}
	}
	return dst[:len(points)]
}

// columnOf returns the column of an azimuth, before it wraps round.
func columnOf(turn float32) float32 { return turn*columns + ahead }

// across returns how many metres some columns or rows span at the position.
func (p polar) across(steps int) float32 { return p.distance * float32(steps) * (1 / stepsPerRadian) }

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
