package index

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/spatial"
)

// canned gives the answers that it is made of.
type canned [][]uint32

func (c canned) Time([]float32, Search) (time.Duration, error) { return 0, nil }
func (c canned) Answers([]float32, Search) ([][]uint32, error) { return c, nil }

func TestAgree(t *testing.T) {
	// From the origin the points lie at 1, 2, 2, 3 and 3.001.
	set := &dataset.Set{Dims: 2, Coords: []float32{1, 0, 2, 0, 0, 2, 3, 0, 3.001, 0}}
	knn, radius := Search{K: 2}, Search{Radius: 3}
	for name, c := range map[string]struct {
		search Search
		a, b   canned
		want   string
	}{
		"a tie for last place":    {knn, canned{{0, 1}}, canned{{0, 2}}, ""},
		"any order in a radius":   {radius, canned{{0, 1, 2}}, canned{{2, 0, 1}}, ""},
		"a point on the boundary": {radius, canned{{0, 1, 2, 3}}, canned{{0, 1, 2}}, ""},
		"a wrong neighbour":       {knn, canned{{0, 1}}, canned{{0, 3}}, "neighbour 2"},
		"out of order":            {knn, canned{{0, 1}}, canned{{1, 0}}, "neighbour 1"},
		"too few":                 {knn, canned{{0, 1}}, canned{{0}}, "1 neighbours"},
		"a point missed":          {radius, canned{{0, 1}}, canned{{0, 1, 2}}, "2 neighbours"},
		"a point just outside":    {radius, canned{{0, 1, 2, 3}}, canned{{0, 1, 2, 3, 4}}, "4 neighbours"},
		"a point twice":           {radius, canned{{0, 1, 2}}, canned{{0, 1, 1}}, "twice"},
		"no such point":           {knn, canned{{0, 5}}, canned{{0, 1}}, "no point 5"},
		"no answers":              {knn, canned{}, canned{}, "0 answers"},
	} {
		err := Agree(set, []float32{0, 0}, c.search, c.a, c.b)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

func bruteForce(set *dataset.Set, queries []float32, s Search) (answers canned) {
	for query := range slices.Chunk(queries, set.Dims) {
		var ids []uint32
		for i := range set.Len() {
			if set.Distance(i, query) <= float64(cmp.Or(s.Radius, math.MaxFloat32)) {
				ids = append(ids, uint32(i))
			}
		}
		slices.SortFunc(ids, func(a, b uint32) int { return cmp.Compare(set.Distance(int(a), query), set.Distance(int(b), query)) })
		answers = append(answers, ids[:cmp.Or(s.K, len(ids))])
	}
	return answers
}

func builtTree(t *testing.T, set *dataset.Set) Tree {
	t.Helper()
	tree := Grown(set, spatial.Config{})
	if steps, err := tree.Build(); err != nil || len(steps) != len(set.Scans) {
		t.Fatalf("%d steps for %d scans, %v", len(steps), len(set.Scans), err)
	}
	return tree
}

func TestOurTreeAgreesWithBruteForce(t *testing.T) {
	set := dataset.Street(2000)
	set.Scans = []uint32{500, 1500}
	tree, queries := builtTree(t, set), set.Queries(12, dataset.On, dataset.Near, dataset.Far)
	for _, s := range []Search{{K: 1}, {K: 5, Batch: true}, {Radius: 0.5}} {
		if err := Agree(set, queries, s, tree, bruteForce(set, queries, s)); err != nil {
			t.Errorf("%v: %v", s, err)
		}
	}
}

func TestSameCentroids(t *testing.T) {
	set := dataset.Street(5000)
	tree := builtTree(t, set)
	starts, err := tree.Starts(t.Context(), 20)
	if err != nil {
		t.Fatal(err)
	}
	if err := SameCentroids(set, starts, tree.KMeans(t.Context()), Lloyd(set)); err != nil {
		t.Error(err)
	}
	lazy := func(starts []float32, iterations int) ([]float32, time.Duration, error) {
		return Lloyd(set)(starts, iterations-1)
	}
	if SameCentroids(set, starts, lazy, Lloyd(set)) == nil {
		t.Error("a k-means that skips an iteration passed")
	}
}
