package selector

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/spatial"
)

// The contestants in a cell are the fixed strategies, under their own numbers, and Auto.
const (
	Auto = spatial.NumStrategies + iota
	contestants
)

const (
	// A cell's queries are cut into so many blocks, each timed by itself.
	blocks = 7
	// blockTime is about how long a block takes with the selector.
	blockTime = 500 * time.Microsecond
	// A ball strategy that takes so many times as long as the best in the first round is
	// timed no more. It could not be the best fixed strategy, and would take most of the run.
	hopeless = 1.3
)

// Placement is a kind of query: where it lies, and in what order it comes.
type Placement struct {
	Name    string
	queries func(set *dataset.Set, n int) []float32
}

// Placements are the kinds of query. A cell holds only one, because they favour different
// strategies, and a mixture would hide that.
var Placements = []Placement{
	{"in scan order", (*dataset.Set).InOrder},
	{"on the data", atRandom(dataset.On)},
	{"near", atRandom(dataset.Near)},
	{"far", atRandom(dataset.Far)},
}

func atRandom(p dataset.Placement) func(*dataset.Set, int) []float32 {
	return func(set *dataset.Set, n int) []float32 { return set.Queries(n, p) }
}

// Cell holds each contestant's microseconds a query, for one map, one kind of request
// and one kind of query.
type Cell [contestants]float64

// Name returns a contestant's name.
func Name(contestant int) string {
	if contestant == Auto {
		return "auto"
	}
	return spatial.Strategy(contestant).String()
}

// Fixed returns the times of the fixed strategies.
func (c Cell) Fixed() []float64 { return c[:spatial.NumStrategies] }

// Best returns the fastest fixed strategy.
func (c Cell) Best() int { return slices.Index(c.Fixed(), slices.Min(c.Fixed())) }

// Gain returns how many times as fast auto is as the fastest fixed strategy.
func (c Cell) Gain() float64 { return c[c.Best()] / c[Auto] }

// Measure times every contestant on the same queries.
func Measure(set *dataset.Set, tree index.Tree, s index.Search, p Placement, rounds int) (Cell, error) {
	const pilot, least = 200, 15
	elapsed, err := tree.Time(p.queries(set, pilot), s)
	if err != nil {
		return Cell{}, err
	}
	size := max(least, int(pilot*blockTime/elapsed))
	queries := p.queries(set, blocks*size)
	take := func(rounds int, wanted func(contestant int) bool) (cell Cell, err error) {
		var order []int
		var trials []turns.Trial
		for i, contestant := range schedule() {
			block := queries[i%blocks*size*set.Dims:][:size*set.Dims]
			trial := index.Searching(tree, block, s)
			if contestant != Auto {
				trial = func() (time.Duration, error) { return tree.TimeWith(block, s, spatial.Strategy(contestant)), nil }
			}
			if wanted(contestant) {
				order, trials = append(order, contestant), append(trials, trial)
			}
		}
		medians, err := turns.Take(rounds, trials...)
		for i, median := range medians {
			cell[order[i]] += turns.MicrosecondsEach(median, blocks*size)
		}
		return cell, err
	}
	first, err := take(1, func(int) bool { return true })
	if err != nil {
		return Cell{}, err
	}
	cell, err := take(rounds, func(contestant int) bool {
		ball := contestant == int(spatial.DFSBall) || contestant == int(spatial.BFSBall)
		return !ball || first[contestant] < hopeless*first[first.Best()]
	})
	for contestant := range cell {
		cell[contestant] = cmp.Or(cell[contestant], first[contestant])
	}
	return cell, err
}

// schedule returns who runs each trial, where trial i takes block i modulo blocks. So no
// block is run while it is still in the nearer caches. Everyone meets every block once, in
// shuffled order, or someone would always follow the strategy that disturbs the caches most.
func schedule() []int {
	rng, order := rand.New(rand.NewPCG(1, 1)), make([]int, contestants*blocks)
	for block := range blocks {
		for pass, contestant := range rng.Perm(contestants) {
			order[pass*blocks+block] = contestant
		}
	}
	return order
}
