package queryplan

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/unis/unis/spatial"
)

const (
	// runLength is the number of queries in a run.
	runLength = 48
	// batchLength is the number in a run that is one batch. A short batch would not show
	// what its queries gain from one another.
	batchLength = 512
	// mostAnchors bounds the points of a map that queries are placed about.
	mostAnchors = 1 << 17
	// spacingK is the neighbour whose usual distance is a map's unit of length.
	spacingK = 32
)

// placement says where a run's queries lie, and in what order they come.
type placement int

const (
	inScanOrder placement = iota // on the data, each beside the last, as in scan matching
	onData
	nearData
	farFromData

	numPlacements = iota
)

// run is a series of queries that ask the same thing at like places, as a robot's do.
type run[P spatial.Point] struct {
	kind  kind
	query spatial.Query
	at    []P
}

// workload draws runs for one map. Lengths are in units of the map's own spacing, so the
// same recipe suits a room and a city, and a radius holds tens to thousands of points.
type workload[P spatial.Point] struct {
	rng     *rand.Rand
	anchors []P
	spacing float64
}

func newWorkload[P spatial.Point](v *spatial.View[P], rng *rand.Rand) *workload[P] {
	w := &workload[P]{rng: rng, spacing: 1}
	stride, i := 1+v.Len()/mostAnchors, 0
	for item := range v.All() {
		if i%stride == 0 {
			w.anchors = append(w.anchors, item.Point)
		}
		i++
	}
	var distances []float32
	for range 200 {
		found := v.Nearest(nil, w.anchor(), spatial.Query{K: spacingK})
		if d := found[len(found)-1].Distance; d > 0 {
			distances = append(distances, d)
		}
	}
	if len(distances) > 0 {
		slices.Sort(distances)
		w.spacing = float64(distances[len(distances)/2])
	}
	return w
}

func (w *workload[P]) draw() run[P] {
	r, length := run[P]{}, runLength
	switch share := w.rng.Float64(); {
	case share < 0.3: // Scan matching and planners want few neighbours.
		r.kind, r.query.K = nearest, int(w.between(1, 9))
	case share < 0.55:
		r.kind, r.query.K = nearest, int(w.between(9, 1001))
	case share < 0.65:
		r.kind, r.query.K, length = batch, int(w.between(1, 33)), batchLength
	case share < 0.9: // The node caps every radius search, mostly at more than the radius holds.
		r.kind, r.query.K = within, int(w.between(30, 200_000))
	default:
		r.kind, r.query.Unsorted = withinUnsorted, true
	}
	if r.kind >= within {
		r.query.Radius = float32(w.spacing * w.between(0.5, 12))
	} else if w.rng.IntN(8) == 0 {
		r.query.Radius = float32(w.spacing * w.between(1, 100))
	}
	if len(w.anchors[0]) > 2 && w.rng.IntN(5) == 0 {
		height := float32(w.spacing * w.between(1, 12))
		r.query.Band = spatial.Band{Min: height / 10, Max: height, Planar: w.rng.IntN(4) > 0}
	}
	r.at = w.queries(length, placement(w.rng.IntN(numPlacements)))
	return r
}

// queries returns n places. The anchors are in the tree's order, so a series of them is like a scan.
func (w *workload[P]) queries(n int, p placement) []P {
	var stray float64
	switch p {
	case inScanOrder:
		stray = w.spacing * w.between(0.01, 0.5)
	case nearData:
		stray = w.spacing * w.between(0.3, 3)
	case farFromData:
		stray = w.spacing * w.between(10, 300)
	case onData:
	}
	at, first := make([]P, n), w.rng.IntN(len(w.anchors))
	for i := range at {
		if at[i] = w.anchor(); p == inScanOrder {
			at[i] = w.anchors[(first+i)%len(w.anchors)]
		}
		for axis := range len(at[i]) {
			at[i][axis] += float32(stray * w.rng.NormFloat64())
		}
	}
	return at
}

func (w *workload[P]) anchor() P { return w.anchors[w.rng.IntN(len(w.anchors))] }

// between returns a random number whose logarithm is uniform.
func (w *workload[P]) between(low, high float64) float64 {
	return low * math.Pow(high/low, w.rng.Float64())
}
