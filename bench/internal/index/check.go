package index

import (
	"fmt"
	"math"
	"slices"

	"github.com/unis/unis/bench/internal/dataset"
)

// tolerance is the share by which float32 rounding may move a distance.
const tolerance = 1e-6

// Agree returns an error unless two indexes give the same answers to the queries.
//
// Indexes may differ in which of several equally distant points they return, and in
// points that rounding puts on either side of a radius. So the distances are worked out
// again from the points' numbers, and those are compared.
func Agree(set *dataset.Set, queries []float32, s Search, a, b Searcher) error {
	var answers [2][][]uint32
	for i, index := range []Searcher{a, b} {
		var err error
		if answers[i], err = index.Answers(queries, s); err != nil {
			return err
		}
		if want := len(queries) / set.Dims; len(answers[i]) != want {
			return fmt.Errorf("%d answers to %d queries", len(answers[i]), want)
		}
	}
	for i := range answers[0] {
		query := queries[i*set.Dims : (i+1)*set.Dims]
		if err := sameAnswer(set, query, s, answers[0][i], answers[1][i]); err != nil {
			return fmt.Errorf("the answers differ at %v: %w", query, err)
		}
	}
	return nil
}

func sameAnswer(set *dataset.Set, query []float32, s Search, a, b []uint32) error {
	short, err := distances(set, query, s, a)
	if err != nil {
		return err
	}
	long, err := distances(set, query, s, b)
	if err != nil {
		return err
	}
	if len(short) > len(long) {
		short, long = long, short
	}
	for i, d := range long {
		switch {
		case i < len(short) && !near(d, short[i]):
			return fmt.Errorf("neighbour %d is at %g in one and at %g in the other", i+1, d, short[i])
		case i >= len(short) && (s.Radius == 0 || !near(d, float64(s.Radius))):
			return fmt.Errorf("one has %d neighbours and the other %d", len(short), len(long))
		}
	}
	return nil
}

// distances returns the distances of an answer. Only those of an uncapped radius search are
// sorted here, since the others must come in order by themselves.
func distances(set *dataset.Set, query []float32, s Search, ids []uint32) ([]float64, error) {
	if len(slices.Compact(slices.Sorted(slices.Values(ids)))) != len(ids) {
		return nil, fmt.Errorf("a point comes twice among %d neighbours", len(ids))
	}
	found := make([]float64, len(ids))
	for i, id := range ids {
		if int(id) >= set.Len() {
			return nil, fmt.Errorf("there is no point %d", id)
		}
		found[i] = set.Distance(int(id), query)
	}
	if s.K == 0 {
		slices.Sort(found)
	}
	return found, nil
}

func near(a, b float64) bool { return math.Abs(a-b) <= tolerance*max(a, b) }
