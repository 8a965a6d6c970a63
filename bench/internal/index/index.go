package index

import (
	"errors"
	"strconv"
	"time"

	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/spatial"
)

// ErrRefused marks work that a peer cannot do.
var ErrRefused = errors.New("refused")

// Search says what is asked of each query. With only K it is the K nearest points, and with
// only Radius the points within it, in any order. With both it is the nearest K of the points
// within Radius, nearest first, which is how ~/radius asks.
type Search struct {
	K      int
	Radius float32
	// Batch hands over all the queries in one call.
	Batch bool
	// Band is for our tree alone.
	Band spatial.Band
}

// NodeCap is the K of a ~/radius request that names no cap of its own.
const NodeCap = 100_000

// Obstacles is the band of examples/planner.py: above the floor, and below a table top.
var Obstacles = spatial.Band{Min: 0.04, Max: 0.35, Planar: true}

// Index is a search structure over one set of points.
type Index interface {
	// Build builds the index anew. It returns the time of each step: one for an index
	// that is built at once, and one for each scan for an index that is grown.
	Build() ([]time.Duration, error)
	Searcher
}

// Searcher is an index that has been built. Queries are flat coordinates.
type Searcher interface {
	// Time returns the time that the searches take together.
	Time(queries []float32, s Search) (time.Duration, error)
	// Answers returns the numbers of the points that are found for each query.
	Answers(queries []float32, s Search) ([][]uint32, error)
}

// Building returns a trial that builds the index, all its steps together.
func Building(x Index) turns.Trial {
	return func() (time.Duration, error) {
		steps, err := x.Build()
		return turns.Sum(steps), err
	}
}

// Searching returns a trial that searches for all the queries.
func Searching(x Searcher, queries []float32, s Search) turns.Trial {
	return func() (time.Duration, error) { return x.Time(queries, s) }
}

// String names the search as the cases do.
func (s Search) String() string {
	if s.Radius > 0 {
		return "radius"
	}
	return "knn" + strconv.Itoa(s.K)
}
