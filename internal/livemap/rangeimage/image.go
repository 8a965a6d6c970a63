package rangeimage

import (
	"cmp"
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

	places  []place  // Where each beam falls. Beams are numbered from 1.
	earlier []uint32 // For each beam, the one before it in its cell, or 0.
	cells   []cell
	bounds  []bound       // What the beams round each cell prove.
	depths  []centimetres // No point at or past a cell's depth is seen through.
	blocks  []centimetres // The greatest depth in each run of blockColumns cells.

	positions [locatedTogether]vector
	line      line
}

// cell holds the beams in one direction.
type cell struct {
	// nearness is the complement of the shortest beam's length, so that an empty cell is zero.
	nearness centimetres
	last     uint32
}

func (c cell) nearest() centimetres { return ^c.nearness }

// Build replaces the image with one of the scan, whose slices must stay unchanged while
// the image is in use. It allocates only for a scan larger than any before.
func (im *Image) Build(s Scan) {
	im.erase()
	im.scan, im.minRange = s, float32(s.MinRange)
	im.flat, im.optical = s.Flat(), isOptical(s.Returns)
	im.view = newViewpoint(s.Sensor, im.optical)

	beams := 1 + len(s.Returns) + len(s.Beyond)
	im.places = slices.Grow(im.places[:0], beams)[:beams]
	im.earlier = slices.Grow(im.earlier[:0], beams)[:beams]
	im.sort(s.Returns, 1)
	im.sort(s.Beyond, 1+len(s.Returns))
	if im.left < longestStep || im.right >= columns-longestStep {
		im.left, im.right = 0, columns-1 // Beams may be bridged across the seam.
	}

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
		im.cells = make([]cell, rows*stride)
		im.bounds = make([]bound, rows*stride)
		im.depths = make([]centimetres, rows*stride)
		im.blocks = make([]centimetres, rows*columns/blockColumns)
	}
	for row := im.bottom; row <= im.top; row++ {
		from, to := row*stride+im.left, row*stride+im.right+1
		clear(im.cells[from:to])
		clear(im.bounds[from:to])
		clear(im.depths[from:to])
		clear(im.blocksOf(row))
	}
	im.bottom, im.top, im.left, im.right = rows, -1, columns, -1
}

// sort puts beams into their cells, and numbers them from first.
func (im *Image) sort(beams [][3]float32, first int) {
	for some := range slices.Chunk(beams, locatedTogether) {
		positions := im.positions[:len(some)]
		for i := range some {
			positions[i] = im.facing(&some[i])
		}
		im.locate(im.places[first:], positions)
		im.file(first, first+len(some))
		first += len(some)
	}
}

// file adds the beams from one number up to another to the cells where they fall.
func (im *Image) file(from, to int) {
	bottom, top, left, right := im.bottom, im.top, im.left, im.right
	cells, earlier := im.cells, im.earlier[from:to]
	for i, p := range im.places[from:to] {
		if p.row == 0 {
			continue
		}
		c := &cells[p.cell()]
		earlier[i] = c.last
		*c = cell{max(c.nearness, ^inCentimetres(p.distance)), uint32(from + i)}
		bottom, top = min(bottom, int(p.row)), max(top, int(p.row))
		left, right = min(left, int(p.column)), max(right, int(p.column))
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

func (im *Image) blocksOf(row int) []centimetres {
	const perRow = columns / blockColumns
	return im.blocks[row*perRow : (row+1)*perRow]
}

func (im *Image) setDepths(row int) {
	limit := inCentimetres(float32(cmp.Or(im.scan.MaxRange, farthest)))
	bounds, depths, blocks := im.bounds[row*stride:][:columns], im.depths[row*stride:][:columns], im.blocksOf(row)
	for block := im.left / blockColumns; block <= im.right/blockColumns; block++ {
		var deepest centimetres
		for column := block * blockColumns; column < (block+1)*blockColumns; column++ {
			depth := min(bounds[column].along.lessMargin(), limit)
			depths[column], deepest = depth, max(deepest, depth)
		}
		blocks[block] = deepest
	}
}

// lessMargin returns the distance up to which a beam of this length sees through points.
// To allow for noise in both measurements and for error in the poses, it must end 8 cm
// and a 64th of its length behind them.
func (c centimetres) lessMargin() centimetres { return centimetres(max(int32(c-c/64)-8, 0)) }
