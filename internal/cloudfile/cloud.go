package cloudfile

import (
	"math"
	"slices"
)

// A point has from minDims to maxDims coordinates, as in the tree.
const (
	minDims = 2
	maxDims = 4
)

// Cloud is the points of a file, in the file's order.
type Cloud struct {
	// Names are the columns that the coordinates came from.
	Names []string
	// Coords holds one point after another.
	Coords []float64
	// Skipped counts the points left out because a coordinate is missing or not finite.
	Skipped int
	// Format describes the file, for example "PCD binary".
	Format string
	// Cell is set if the points are the centres of a 2-D map's occupied cells.
	Cell *Cell
	// Notes are sentences for the user about what the reader had to assume.
	Notes []string
}

// Cell is the shape of a grid's cells: their side in metres, and their turn in radians.
type Cell struct{ Side, Yaw float64 }

// Dims returns the number of coordinates of a point.
func (c *Cloud) Dims() int { return len(c.Names) }

// Len returns the number of points.
func (c *Cloud) Len() int { return len(c.Coords) / c.Dims() }

// At returns the coordinates of point i, without copying them.
func (c *Cloud) At(i int) []float64 { return c.Coords[i*c.Dims() : (i+1)*c.Dims()] }

// LatitudeAxis returns the axis whose column is named as a latitude, or -1.
func (c *Cloud) LatitudeAxis() int {
	return slices.IndexFunc(c.Names, func(name string) bool { return slices.Contains(latitudeNames, lastWord(name)) })
}

// Bounds returns the corners of the box around the points, or nil if there are none.
func (c *Cloud) Bounds() (lo, hi []float64) {
	if c.Len() == 0 {
		return nil, nil
	}
	lo, hi = slices.Clone(c.At(0)), slices.Clone(c.At(0))
	for i := range c.Len() {
		for axis, v := range c.At(i) {
			lo[axis], hi[axis] = min(lo[axis], v), max(hi[axis], v)
		}
	}
	return lo, hi
}

// Origin returns a place to subtract from the points so that they keep their
// precision as float32. It is the median of a sample, which a few wild points
// do not move, and 0 on each axis where the points lie around 0 anyway.
func (c *Cloud) Origin() []float64 {
	const sampleSize = 1024
	origin := make([]float64, c.Dims())
	if c.Len() == 0 {
		return origin
	}
	sample := make([]float64, min(c.Len(), sampleSize))
	for axis := range origin {
		for i := range sample {
			sample[i] = c.At(i * c.Len() / len(sample))[axis]
		}
		slices.Sort(sample)
		median := sample[len(sample)/2]
		spread := sample[len(sample)*9/10] - sample[len(sample)/10]
		if math.Abs(median) > 2*spread {
			origin[axis] = median
		}
	}
	return origin
}

// Points returns the cloud's points less origin, which may be nil. Axes that
// the cloud lacks are 0, and those that P lacks are dropped.
func Points[P [2]float32 | [3]float32 | [4]float32](c *Cloud, origin []float64) []P {
	var shift [maxDims]float64
	copy(shift[:], origin)
	points := make([]P, c.Len())
	for i := range points {
		from := c.At(i)
		for axis := range min(len(from), len(points[i])) {
			points[i][axis] = float32(from[axis] - shift[axis])
		}
	}
	return points
}
