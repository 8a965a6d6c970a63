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

func (v vector) length() float32 { return sqrt(v.x*v.x + v.y*v.y + v.z*v.z) }

func (v vector) abs() vector { return vector{abs(v.x), abs(v.y), abs(v.z)} }

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// centimetres is a range, rounded down. Integers make the image small, and their least
// and greatest need no branch.
type centimetres uint16

// farthest is the greatest range, in metres, that the image tells apart from others.
const farthest = math.MaxUint16 / 100

func inCentimetres(metres float32) centimetres {
	if metres > farthest {
		metres = farthest
	}
	return centimetres(max(int32(metres*100), 0))
}

func (c centimetres) metres() float32 { return float32(c) * 0.01 }

// columnOf returns the column of a direction, with its fraction, from 0.5 to columns+0.5.
func columnOf(x, y float32) float32 {
	x, y, axis, sense := fold(x, y)
	return axis + sense*quadrantColumn(x, y)
}

// fold mirrors a direction into the first quadrant. It also returns the column of the
// half of the x axis that it was nearer to, and the sense in which it turned from there.
func fold(x, y float32) (foldedX, foldedY, axis, sense float32) {
	axis, sense = columns/2+0.5, 1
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
// share it, so its error of 0.06 degrees only makes the cells slightly uneven.
func quadrantColumn(x, y float32) float32 {
	const a, b = 0.9954 * cellsPerRadian, -0.2887 * cellsPerRadian
	const c = columns/8 - a - b
	t := (y - x) / (y + x + 1e-30)
	square := t * t
	return columns/8 + t*(a+square*(b+square*c))
}

// place is where a position falls in the image.
type place struct {
	column, row uint16
	distance    float32
}

func (p place) cell() int { return int(p.row)*stride + int(p.column) }

// locatedTogether is how many positions are located at a time. The arithmetic for one is
// a long chain, and only in a tight loop does the processor overlap several.
const locatedTogether = 256

// locate finds the places of positions. One that gives no direction, being at the sensor
// or absurdly far from it, gets the zero place, whose cell stays empty.
func (im *Image) locate(places []place, positions []vector) {
	rowsPerSine := float32(cellsPerRadian)
	if im.flat {
		rowsPerSine = 0
	}
	places = places[:len(positions)]
	for i, p := range positions {
		distance := p.length()
		if !(distance > 1e-9 && distance < 1e18) {
			places[i] = place{}
			continue
		}
		x, y, axis, sense := fold(p.x, p.y)
		column := int32(axis+sense*quadrantColumn(x, y)) & (columns - 1)
		places[i] = place{uint16(column), uint16(int32(p.z/distance*rowsPerSine + (horizon + 0.5))), distance}
	}
}

// rowOf returns the row, with its fraction, for the sine of an elevation.
func rowOf(sine float32) float32 { return sine*cellsPerRadian + (horizon + 0.5) }

// cellAt returns the index of a cell. Columns wrap round.
func cellAt(column, row int) int { return row*stride + column&(columns-1) }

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
