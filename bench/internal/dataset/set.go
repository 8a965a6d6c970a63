package dataset

import (
	"math"
	"math/rand/v2"

	"github.com/unis/unis/spatial"
)

// Set is a map to search, with the scales at which people would search it.
type Set struct {
	Name   string
	Dims   int
	Coords []float32
	// Scans are the sizes of the batches in which a grown tree receives the points.
	Scans []uint32
	// LastScan is a lidar's last scan as it was measured, before any thinning.
	LastScan []float32
	// Places are where a robot stood on the floor, at z = 0, if the set has such a floor.
	Places [][2]float64
	// Noise is the standard deviation, on each axis, of a near query about its point.
	Noise float32
	// Radius is the usual radius of a search.
	Radius float32
	// Simulated says that simulated scans stand in for the real ones.
	Simulated bool
}

// Len returns the number of points.
func (s *Set) Len() int { return len(s.Coords) / s.Dims }

// At returns the coordinates of point i.
func (s *Set) At(i int) []float32 { return s.Coords[i*s.Dims : (i+1)*s.Dims] }

// Placement is how far queries stray from the data, as a multiple of the set's Noise.
type Placement float32

// The placements of queries.
const (
	On   Placement = 0
	Near Placement = 1
	Far  Placement = 100
)

// Queries returns n random points of the set, each moved by Gaussian noise. The
// placements take turns. The same arguments always give the same queries.
func (s *Set) Queries(n int, placements ...Placement) []float32 {
	rng := rand.New(rand.NewPCG(uint64(n), uint64(s.Len())))
	queries := make([]float32, 0, n*s.Dims)
	for i := range n {
		deviation := float32(placements[i%len(placements)]) * s.Noise
		for _, x := range s.At(rng.IntN(s.Len())) {
			queries = append(queries, x+deviation*float32(rng.NormFloat64()))
		}
	}
	return queries
}

// InOrder returns n points of the set in the order in which they were measured. They come
// in runs that start at random places. The same n always gives the same queries.
func (s *Set) InOrder(n int) []float32 {
	const run = 500
	rng := rand.New(rand.NewPCG(uint64(n), uint64(s.Len())))
	queries := make([]float32, 0, n*s.Dims)
	for i, start := 0, 0; i < n; i++ {
		if i%run == 0 {
			start = rng.IntN(s.Len())
		}
		queries = append(queries, s.At((start+i%run)%s.Len())...)
	}
	return queries
}

// HoldOutLastScan returns the set as it was before its last scan, and that scan's points.
func (s *Set) HoldOutLastScan() (before *Set, scan []float32) {
	earlier, last := *s, len(s.Scans)-1
	end := len(s.Coords) - int(s.Scans[last])*s.Dims
	earlier.Coords, earlier.Scans, earlier.LastScan = s.Coords[:end], s.Scans[:last], nil
	if s.LastScan == nil {
		return &earlier, s.Coords[end:]
	}
	return &earlier, s.LastScan
}

// Distance returns the distance from point i to a query, worked out in float64.
func (s *Set) Distance(i int, query []float32) float64 {
	var sum float64
	for axis, x := range s.At(i) {
		d := float64(x) - float64(query[axis])
		sum += d * d
	}
	return math.Sqrt(sum)
}

// Points returns flat coordinates as points.
func Points[P spatial.Point](coords []float32) []P {
	var p P
	points := make([]P, len(coords)/len(p))
	for i := range points {
		for axis := range len(p) {
			points[i][axis] = coords[i*len(p)+axis]
		}
	}
	return points
}

// Items returns flat coordinates as items that are numbered from 0.
func Items[P spatial.Point](coords []float32) []spatial.Item[P] {
	points := Points[P](coords)
	items := make([]spatial.Item[P], len(points))
	for i, p := range points {
		items[i] = spatial.Item[P]{Point: p, ID: uint32(i)}
	}
	return items
}

// Flatten returns points as flat coordinates.
func Flatten[P spatial.Point](points []P) []float32 {
	var coords []float32
	for _, p := range points {
		for axis := range len(p) {
			coords = append(coords, p[axis])
		}
	}
	return coords
}
