package rangeimage

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// The image's columns divide the azimuth evenly, and its rows the sine of the elevation.
// A cell is 0.35 degrees across, which is 6 mm at a metre.
const (
	columns        = 1024
	cellsPerRadian = columns / (2 * math.Pi)
	horizon        = 164 // This is the row at zero elevation.
	rows           = 2*horizon + 1
	// stride is a little over a row, so that the cells of a column do not all compete
	// for one set of the processor's cache.
	stride = columns + 8
)

// vector is a position relative to the sensor, with z along the image's axis.
type vector struct{ x, y, z float32 }

func (v vector) dot(w vector) float32 { return v.x*w.x + v.y*w.y + v.z*w.z }

func (v vector) length() float32 { return sqrt(v.dot(v)) }

func (v vector) abs() vector { return vector{abs(v.x), abs(v.y), abs(v.z)} }

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// lesser is min for numbers that are not negative. It has no branch to mispredict,
// and none of the built-in's care for NaN.
func lesser(a, b float32) float32 {
	return math.Float32frombits(min(math.Float32bits(a), math.Float32bits(b)))
}

// greater is to max as lesser is to min.
func greater(a, b float32) float32 {
	return math.Float32frombits(max(math.Float32bits(a), math.Float32bits(b)))
}

// columnOf returns the column of a direction, with its fraction, from 0.5 to columns+0.5.
// A polynomial stands in for the arc tangent. It rises steadily and beams and points
// share it, so its error of 0.05 degrees only makes the cells slightly uneven.
func columnOf(x, y float32) float32 {
	const a, b = 0.9954 * cellsPerRadian, -0.2887 * cellsPerRadian
	const c = columns/8 - a - b
	ax, ay := abs(x), abs(y)
	t := (ay - ax) / (ay + ax + 1e-30)
	u := columns/8 + t*(a+t*t*(b+t*t*c))
	if x < 0 {
		u = columns/2 - u
	}
	if y < 0 {
		u = -u
	}
	return u + (columns/2 + 0.5)
}

// rowOf returns the row, with its fraction, for the sine of an elevation.
func rowOf(sine float32) float32 { return sine*cellsPerRadian + (horizon + 0.5) }

// cellAt returns the index of a cell. Columns wrap round.
func cellAt(column, row int) int { return row*stride + column&(columns-1) }

// measurable reports whether a distance from the sensor gives a direction.
func measurable(distance float32) bool { return distance > 1e-9 && distance < 1e18 }

// isFlat reports whether all the beams lie in the sensor's x-y plane.
func isFlat(beams [][3]float32) bool {
	for i := range beams {
		if abs(beams[i][2]) > 1e-4 {
			return false
		}
	}
	return true
}

// isOptical reports whether most beams point along z, as they do in a camera's optical
// frame. They would crowd round the image's pole, so such a scan is turned to face
// forward. A wrong guess only makes the clearing more cautious.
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

// facing turns a point of the sensor's frame into the image's.
func (im *Image) facing(p *[3]float32) vector {
	if im.optical {
		return vector{p[2], -p[0], -p[1]}
	}
	return vector{p[0], p[1], p[2]}
}

// viewpoint carries points of the map into the image's frame.
type viewpoint struct{ position, forward, left, up vector }

func newViewpoint(sensor tf.Transform, optical bool) viewpoint {
	forward, left, up := r3.Vec{X: 1}, r3.Vec{Y: 1}, r3.Vec{Z: 1}
	if optical {
		forward, left, up = r3.Vec{Z: 1}, r3.Vec{X: -1}, r3.Vec{Y: -1}
	}
	narrow := func(v r3.Vec) vector { return vector{float32(v.X), float32(v.Y), float32(v.Z)} }
	return viewpoint{
		narrow(sensor.Translation),
		narrow(sensor.Rotate(forward)), narrow(sensor.Rotate(left)), narrow(sensor.Rotate(up)),
	}
}

func (v *viewpoint) offset(p *[3]float32) vector {
	return vector{p[0] - v.position.x, p[1] - v.position.y, p[2] - v.position.z}
}

func (v *viewpoint) turn(d vector) vector {
	return vector{v.forward.dot(d), v.left.dot(d), v.up.dot(d)}
}
