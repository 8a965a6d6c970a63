package index

import (
	"errors"
	"strconv"
	"time"

	"github.com/unis/unis/bench/internal/turns"
)

// ErrRefused marks work that a peer cannot do.
var ErrRefused = errors.New("refused")

// Search says what is asked of each query: the K nearest points or, if K is 0, those
// within Radius in any order.
type Search struct {
	K      int
	Radius float32
	// Batch hands over all the queries in one call.
	Batch bool
}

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
	if s.K == 0 {
		return "radius"
	}
	return "knn" + strconv.Itoa(s.K)
}
