// Package limit counts what a query has to touch, and prices that with this machine's
// memory, to show how far a search's time is from the least that it could be.
package limit

import (
	"math/rand/v2"
	"time"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/report"
	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/spatial"
)

const (
	queries      = 20_000
	linesPerNode = 4 // of 64 bytes, in three dimensions
	linesPerLeaf = 8
)

type point = [3]float32

// work is what no search by boxes can avoid: every node and leaf whose box is no farther
// than the last neighbour.
type work struct{ nodes, leaves, distances int }

func (w *work) add(n spatial.Node[point], at point, squaredRadius float32) {
	var gap float32
	for a, box := 0, n.Box(); a < len(at); a++ {
		side := max(0, box.Min[a]-at[a], at[a]-box.Max[a])
		gap += side * side
	}
	switch {
	case gap > squaredRadius:
	case n.NumChildren() == 0:
		w.leaves++
		w.distances += n.Len()
	default:
		w.nodes++
		w.distances += n.NumChildren()
		for i := range n.NumChildren() {
			w.add(n.Child(i), at, squaredRadius)
		}
	}
}

// Measure shows the work and the time of each kind of search on a 3-D set.
func Measure(r *report.Report, set *dataset.Set, rounds int) error {
	tree := new(spatial.Tree[point])
	if err := tree.Insert(dataset.Items[point](set.Coords)); err != nil {
		return err
	}
	at, memory := set.Queries(queries, dataset.Near), newMemory(tree.Stats().Bytes)
	table := report.NewTable("limit", "Search", "Nodes", "Leaves", "Cache lines", "Distances", "Floor, us", "Measured, us", "Ratio")
	for _, s := range []index.Search{{K: 1}, {K: 5}, {K: 32}, {K: 200}, {Radius: set.Radius}} {
		var w work
		for _, p := range dataset.Points[point](at) {
			radius := s.Radius
			if s.K > 0 {
				found := tree.Nearest(nil, p, spatial.Query{K: s.K})
				radius = found[len(found)-1].Distance
			}
			w.add(tree.Root(), p, radius*radius)
		}
		times, err := turns.Take(rounds, index.Searching(index.Over(tree), at, s), memory.fetching((w.leaves+queries/2)/queries))
		if err != nil {
			return err
		}
		each := func(total int) float64 { return float64(total) / queries }
		table.Add(s.String(), each(w.nodes), each(w.leaves), each(w.nodes*linesPerNode+w.leaves*linesPerLeaf), each(w.distances),
			turns.MicrosecondsEach(times[1], queries), turns.MicrosecondsEach(times[0], queries), turns.Ratio(times[0], times[1]))
	}
	return r.Show(table)
}

// memory is as many leaf-sized blocks as a tree has bytes. Each line names a random block.
type memory [][linesPerLeaf][16]uint32

func newMemory(bytes int) memory {
	m := make(memory, bytes/(64*linesPerLeaf)+1)
	for i := range m {
		for line := range m[i] {
			m[i][line][0] = rand.Uint32()
		}
	}
	return m
}

// fetching is a search that does no arithmetic and finds all upper nodes in the cache. It
// waits for one node, and then for all of its leaves at once.
func (m memory) fetching(leaves int) turns.Trial {
	var sum uint32
	pick := func(hash uint32) *[linesPerLeaf][16]uint32 { return &m[uint64(hash*0x9e3779b9)*uint64(len(m))>>32] }
	return func() (time.Duration, error) {
		start := time.Now()
		for range queries {
			first := pick(sum)[0][0] + sum
			for leaf := range uint32(leaves) {
				l := pick(first + leaf)
				sum += l[0][0] + l[1][0] + l[2][0] + l[3][0] + l[4][0] + l[5][0] + l[6][0] + l[7][0]
			}
		}
		return time.Since(start), nil
	}
}
