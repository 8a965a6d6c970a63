package freespace

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/bulk"
	"github.com/unis/unis/internal/tf"
)

// A 3-D scan's image has cells of 0.7 degrees round the vertical and, near the horizon,
// 0.6 degrees up. A 2-D scan's has one row, with a cell for each sector.
const (
	sectorsPerColumn = 4
	columns          = sectors / sectorsPerColumn
	rows             = 192
)

// slopes holds the rise per metre through the middle of each row.
var slopes = func() (table [rows]float32) {
	for row := range table {
		u := (float32(row)+0.5)/(rows/2) - 1
		table[row] = u / (1 - abs(u))
	}
	return table
}()

// nearness is the complement of a horizontal distance in millimetres, so that the nearest
// beam has the greatest value and an empty cell is zero.
type nearness uint16

// reach returns how far the beam shows space to be empty.
func (n nearness) reach() float32 { return float32(^n)*(0.001*(1-marginPerMetre)) - margin }

// image holds the nearest beam in each direction, column after column. Whoever reads a
// cell empties it for the next scan.
type image struct {
	cells         []nearness
	columns, rows int
	// Only the rows from bottom to top have beams.
	bottom, top int

	directions bulk.Polar
}

// build sorts a scan's beams into the image.
func (im *image) build(s *Scan) {
	im.columns, im.rows = columns, rows
	if s.Flat {
		im.columns, im.rows = sectors, 1
	}
	if len(im.cells) < im.columns*im.rows {
		im.cells = make([]nearness, im.columns*im.rows)
	}
	im.bottom, im.top = im.rows, -1
	im.add(s, s.Returns, 0)
	im.add(s, s.MaxRangeRays, float32(s.MaxRange))
}

// add sorts in some beams, cut to a length unless that is 0.
func (im *image) add(s *Scan, beams [][3]float32, longest float32) {
	at, turned, body := &im.directions, bulk.Narrow(tf.Transform{Rotation: s.Sensor.Rotation}.Matrix()), newBody(s)
	width, half := float32(im.columns), float32(im.rows)/2
	bottom, top := im.bottom, im.top
	for some := range slices.Chunk(beams, bulk.Block) {
		at.Set(&turned, some)
		for i, distance := range at.Level[:len(some)] {
			z := at.Sine[i] * at.Range[i]
			rise := z / (distance + abs(z))
			// These comparisons also drop NaN and infinite points.
			if !(distance > 1e-3 && distance < 1e9 && abs(rise) < 0.999) || distance < body.radius && body.holds(&some[i]) {
				continue
			}
			if longest > 0 && at.Range[i] > longest {
				distance *= longest / at.Range[i]
			}
			row, column := int(half+half*rise), int(width*at.Turn[i]+0.5)&(im.columns-1)
			cell := &im.cells[column*im.rows+row]
			*cell = max(*cell, ^nearness(min(int64(distance*1000), 2*Range*1000)))
			bottom, top = min(bottom, row), max(top, row)
		}
	}
	im.bottom, im.top = bottom, top
}

// column returns the rows from bottom to top of one column.
func (im *image) column(i int) []nearness { return im.cells[i*im.rows:][im.bottom : im.top+1] }

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// body finds the returns from the robot itself. They are left out, since a mast or a
// bonnet would otherwise end the search for every height below it.
type body struct {
	radius     float32 // No such return is farther from the sensor.
	box        r3.Box
	fromSensor tf.Matrix
}

func newBody(s *Scan) body {
	if s.Body == nil || s.Flat {
		return body{}
	}
	mount := s.Base.Inverse().Mul(s.Sensor)
	least, most := r3.Sub(s.Body.Min, mount.Translation), r3.Sub(s.Body.Max, mount.Translation)
	farthest := r3.Vec{X: max(-least.X, most.X), Y: max(-least.Y, most.Y), Z: max(-least.Z, most.Z)}
	return body{float32(r3.Norm(farthest)), *s.Body, mount.Matrix()}
}

func (b *body) holds(p *[3]float32) bool {
	x, y, z := b.fromSensor.Apply(float64(p[0]), float64(p[1]), float64(p[2]))
	return b.box.Contains(r3.Vec{X: x, Y: y, Z: z})
}
