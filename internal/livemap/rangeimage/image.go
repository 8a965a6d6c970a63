package rangeimage

import (
	"math"
	"slices"

	"github.com/unis/unis/internal/tf"
)

// Scan is one sweep of a sensor.
type Scan struct {
	// Returns and Beyond are the ends of the beams, in the sensor's frame. They count
	// alike here, and a direction with no beam in it proves nothing.
	Returns, Beyond [][3]float32
	// Sensor is the sensor's pose in the frame of the points that will be tested.
	Sensor tf.Transform
	// Nothing nearer than MinRange or farther than MaxRange is seen through.
	// A MaxRange of 0 is no limit.
	MinRange, MaxRange float64
}

// Flat reports whether the scan is a 2-D one: it has beams, all in the sensor's x-y plane.
func (s *Scan) Flat() bool {
	return len(s.Returns)+len(s.Beyond) > 0 && isFlat(s.Returns) && isFlat(s.Beyond)
}

// A beam must end this far behind a point to see through it, to allow for noise in
// both measurements and for error in the poses.
const (
	margin         = 0.08
	marginPerMetre = 0.015
)

// blockColumns is how many cells of a row share one entry of the coarse depths.
const blockColumns = 16

// Image is a scan sorted by direction. The zero value is ready for [Image.Build].
type Image struct {
	scan          Scan
	flat, optical bool
	view          viewpoint
	minRange      float32

	// The cells outside top..bottom and left..right are empty.
	bottom, top, left, right int

	cells   []cell
	earlier []uint32  // For each beam's number, the beam before it in its cell, or 0.
	bounds  []bound   // What the beams round each cell prove.
	depths  []float32 // No point at or past a cell's depth is seen through.
	blocks  []float32 // The greatest depth in each run of blockColumns cells.
	line    line
}

// cell holds the beams in one direction, numbered from 1.
type cell struct {
	nearest float32
	last    uint32
}

var emptyCell = cell{nearest: math.MaxFloat32}

// Build replaces the image with one of the scan, whose slices must stay unchanged while
// the image is in use. It allocates only for a scan larger than any before.
func (im *Image) Build(s Scan) {
	im.erase()
	im.scan, im.minRange = s, float32(s.MinRange)
	im.flat, im.optical = s.Flat(), isOptical(s.Returns)
	im.view = newViewpoint(s.Sensor, im.optical)

	beams := 1 + len(s.Returns) + len(s.Beyond)
	im.earlier = slices.Grow(im.earlier[:0], beams)[:beams]
	im.sort(s.Returns, 1)
	im.sort(s.Beyond, 1+len(s.Returns))

	for column := im.left; column <= im.right; column++ {
		im.spreadAlongColumn(column)
	}
	for row := im.bottom; row <= im.top; row++ {
		im.spreadAlongRow(row)
		im.setDepths(row)
	}
}

// erase empties the rows that the last scan used.
func (im *Image) erase() {
	if im.cells == nil {
		im.cells = slices.Repeat([]cell{emptyCell}, rows*stride)
		im.bounds = make([]bound, rows*stride)
		im.depths = make([]float32, rows*stride)
		im.blocks = make([]float32, rows*columns/blockColumns)
	}
	for row := im.bottom; row <= im.top; row++ {
		from, to := row*stride+im.left, row*stride+im.right+1
		for i := from; i < to; i++ {
			im.cells[i] = emptyCell
		}
		clear(im.bounds[from:to])
		clear(im.depths[from:to])
		clear(im.blocksOf(row))
	}
	im.bottom, im.top, im.left, im.right = rows, -1, columns, -1
}

// sort puts beams into their cells, and numbers them from first.
func (im *Image) sort(beams [][3]float32, first int) {
	bottom, top, left, right := im.bottom, im.top, im.left, im.right
	cells, earlier := im.cells, im.earlier[first:first+len(beams)]
	for i := range beams {
		beam := im.facing(&beams[i])
		distance := beam.length()
		if !measurable(distance) {
			continue
		}
		column, row := int(columnOf(beam.x, beam.y))&(columns-1), im.rowAt(beam.z/distance)
		c := &cells[row*stride+column]
		earlier[i] = c.last
		*c = cell{lesser(c.nearest, distance), uint32(first + i)}
		if row < bottom || row > top || column < left || column > right {
			bottom, top, left, right = min(bottom, row), max(top, row), min(left, column), max(right, column)
		}
	}
	if left < longestStep || right >= columns-longestStep {
		left, right = 0, columns-1 // Beams may be bridged across the seam.
	}
	im.bottom, im.top, im.left, im.right = bottom, top, left, right
}

// rowAt returns the row for the sine of an elevation. A flat scan has only one.
func (im *Image) rowAt(sine float32) int {
	if im.flat {
		return horizon
	}
	return int(rowOf(sine))
}

// beam returns the end of the beam with the given number.
func (im *Image) beam(number uint32) vector {
	i := int(number) - 1
	if i < len(im.scan.Returns) {
		return im.facing(&im.scan.Returns[i])
	}
	return im.facing(&im.scan.Beyond[i-len(im.scan.Returns)])
}

func (im *Image) blocksOf(row int) []float32 {
	const perRow = columns / blockColumns
	return im.blocks[row*perRow : (row+1)*perRow]
}

func (im *Image) setDepths(row int) {
	limit := float32(math.MaxFloat32)
	if im.scan.MaxRange > 0 {
		limit = float32(im.scan.MaxRange)
	}
	bounds, depths, blocks := im.bounds[row*stride:], im.depths[row*stride:], im.blocksOf(row)
	for column := im.left; column <= im.right; column++ {
		depth := lesser(shortOf(bounds[column].along), limit)
		depths[column] = depth
		blocks[column/blockColumns] = greater(blocks[column/blockColumns], depth)
	}
}

// shortOf returns the distance up to which a beam of the given length sees through points.
func shortOf(length float32) float32 {
	return (greater(length, margin) - margin) * (1 / (1 + marginPerMetre))
}
