package rangeimage

import (
	"cmp"
	"math"
	"slices"

	"github.com/unis/unis/internal/bulk"
	"github.com/unis/unis/internal/tf"
)

// Scan is one sweep of a sensor, in the sensor's frame.
type Scan struct {
	// Returns are the ends of the beams that measured a range. More holds further lists of
	// them, which [Image.Surface] is not asked about.
	Returns [][3]float32
	More    [2][][3]float32
	// Floor lists the returns that lie on the floor, which is Height below the sensor.
	Floor  []uint32
	Height float32
	// NoReturn are the directions of the beams that came back empty.
	NoReturn [][3]float32
	// Flat says that the scan is a 2-D one.
	Flat bool
	// No point nearer than MinRange or farther than MaxRange is missed.
	// A MaxRange of 0 is no limit.
	MinRange, MaxRange float64
}

// layout is a way to store beams by direction.
type layout interface {
	reset()
	addEmpty(directions []polar)
	addReturns(ends []polar)
	finish()
	misses(dst []Miss, points []polar, first int, q query) []Miss
	surface(p polar) Surface
}

const (
	// together is how many points are projected at a time.
	together = bulk.Block
	// A beam that ends on the floor has passed every obstacle on its way, however nearly. So it
	// is lengthened by up to this many margins, the more the steeper it is. Otherwise the
	// feet of a walker would stay under a camera that looks down.
	floorMargins = 2
	// A sector is this many columns.
	sectorColumns = 64
	sectors       = columns / sectorColumns
)

// Image is one sensor's latest scan, sorted by direction. It also remembers which of that
// sensor's directions have ever had a return. The zero value is ready for [Image.Build].
type Image struct {
	beams   layout // This is one of the next two.
	fan     *fan
	pyramid *pyramid

	flat, optical      bool
	minRange, maxRange float32
	view               bulk.Matrix
	returns            []polar
	farthest           [sectors]float32 // How far each sector's beams reach.
	scratch            [together]polar
	directions         bulk.Polar
}

// Build replaces the image with one of the scan.
func (im *Image) Build(s *Scan) {
	switch {
	case s.Flat && im.fan == nil:
		im.fan = new(fan)
	case !s.Flat && im.pyramid == nil:
		im.pyramid = newPyramid()
	}
	if im.beams = im.pyramid; s.Flat {
		im.beams = im.fan
	}
	im.beams.reset()
	im.flat, im.optical = s.Flat, !s.Flat && (isOptical(s.Returns) || isOptical(s.More[0]))
	im.minRange, im.maxRange = float32(s.MinRange), float32(cmp.Or(s.MaxRange, math.MaxFloat32))
	im.view, im.farthest = newView(tf.Transform{}, im.optical), [sectors]float32{}

	for some := range slices.Chunk(s.NoReturn, together) {
		directions := im.project(im.scratch[:], some)
		im.beams.addEmpty(directions)
		for _, d := range directions {
			im.farthest[d.column/sectorColumns] = im.maxRange
		}
	}
	im.returns = slices.Grow(im.returns[:0], len(s.Returns))[:len(s.Returns)]
	im.project(im.returns, s.Returns)
	for _, index := range s.Floor {
		end := &im.returns[index]
		end.distance += floorMargins * margin(end.distance) * s.Height / max(end.distance, s.Height)
	}
	im.addReturns(im.returns)
	for _, more := range s.More {
		for some := range slices.Chunk(more, together) {
			im.addReturns(im.project(im.scratch[:], some))
		}
	}
	im.beams.finish()
}

func (im *Image) addReturns(ends []polar) {
	im.beams.addReturns(ends)
	for _, end := range ends {
		if farthest := &im.farthest[end.column/sectorColumns]; end.distance > *farthest {
			*farthest = end.distance
		}
	}
}

// Surface describes the thing that the return with the given index hit.
func (im *Image) Surface(index int) Surface { return im.beams.surface(im.returns[index]) }

// Place sets the sensor's pose in the frame of the points and boxes that will be tested.
func (im *Image) Place(sensor tf.Transform) { im.view = newView(sensor, im.optical) }

// Misses appends an entry to dst for each point that beams pass. Past the range oneSided
// it may leave out those that the beams do not surround, which is quicker.
func (im *Image) Misses(dst []Miss, points [][3]float32, oneSided float32) []Miss {
	return im.misses(dst, points, query{oneSided, 1})
}

// FloorMisses is [Image.Misses] for floor points, to which the floor's own beams come close.
func (im *Image) FloorMisses(dst []Miss, points [][3]float32) []Miss {
	return im.misses(dst, points, query{0, 1 + floorMargins})
}

// query says up to what range one-sided misses are wanted, and by how many margins a beam must pass.
type query struct{ oneSided, margins float32 }

func (im *Image) misses(dst []Miss, points [][3]float32, q query) []Miss {
	for first := 0; first < len(points); first += together {
		candidates := im.project(im.scratch[:], points[first:min(first+together, len(points))])
		for i, p := range candidates {
			if p.distance < im.minRange || p.distance > im.maxRange {
				candidates[i] = polar{}
			}
		}
		dst = im.beams.misses(dst, candidates, first, q)
	}
	return dst
}
