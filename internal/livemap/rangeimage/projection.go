package rangeimage

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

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

// view is the origin and the axes of an image, in the frame of some points.
type view struct{ origin, forward, left, up [3]float32 }

// newView returns the view of a sensor with the given pose. A camera's optical frame has z
// ahead, where the beams would crowd round the image's pole, so its axes are exchanged.
func newView(sensor tf.Transform, optical bool) view {
	forward, left, up := r3.Vec{X: 1}, r3.Vec{Y: 1}, r3.Vec{Z: 1}
	if optical {
		forward, left, up = r3.Vec{Z: 1}, r3.Vec{X: -1}, r3.Vec{Y: -1}
	}
	axis := func(v r3.Vec) [3]float32 { return tf.Narrow(sensor.Rotate(v)) }
	return view{tf.Narrow(sensor.Translation), axis(forward), axis(left), axis(up)}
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

// local returns a point's coordinates along the view's axes.
func (v *view) local(p *[3]float32) (x, y, z float32) {
	x, y, z = p[0]-v.origin[0], p[1]-v.origin[1], p[2]-v.origin[2]
	return dot(&v.forward, x, y, z), dot(&v.left, x, y, z), dot(&v.up, x, y, z)
}

// project fills dst, which is as long as points, with their polar positions.
func (v *view) project(dst []polar, points [][3]float32) {
	dst = dst[:len(points)]
	for i := range points {
		p := &points[i]
		dx, dy, dz := p[0]-v.origin[0], p[1]-v.origin[1], p[2]-v.origin[2]
		x, y, z := dot(&v.forward, dx, dy, dz), dot(&v.left, dx, dy, dz), dot(&v.up, dx, dy, dz)
		distance := sqrt(x*x + y*y + z*z)
		if !(distance > 1e-9 && distance < 1e18) {
			dst[i] = polar{}
			continue
		}
		x, y, axis, sense := fold(x, y)
		column := int32(axis+sense*quadrantColumn(x, y)) & (columns - 1)
		dst[i] = polar{uint16(column), uint16(int32(z/distance*stepsPerRadian + horizon)), distance}
	}
}

// fold mirrors a direction into the first quadrant. It also returns the column of the
// half of the x axis that it was nearer to, and the sense in which it turned from there.
func fold(x, y float32) (foldedX, foldedY, axis, sense float32) {
	axis, sense = ahead, 1
	if y < 0 {
		y, sense = -y, -1
	}
	if x < 0 {
		return -x, y, axis + sense*(columns/2), -sense
	}
	return x, y, axis, sense
}

// quadrantColumn returns the angle, in columns, of a direction in the first quadrant.
// A polynomial stands in for the arc tangent. It rises steadily and beams and points
// share it, so its error of 0.06° only makes the columns slightly uneven.
func quadrantColumn(x, y float32) float32 {
	const a, b = 0.9954 * stepsPerRadian, -0.2887 * stepsPerRadian
	const c = columns/8 - a - b
	t := (y - x) / (y + x + 1e-30)
	square := t * t
	return columns/8 + t*(a+square*(b+square*c))
}

// across returns how many metres some columns or rows span at the position.
func (p polar) across(steps int) float32 { return p.distance * float32(steps) * (1 / stepsPerRadian) }

func dot(axis *[3]float32, x, y, z float32) float32 { return axis[0]*x + axis[1]*y + axis[2]*z }

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
