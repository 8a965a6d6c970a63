package selector

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/spatial"
)

// The contestants in a cell are the fixed strategies, under their own numbers, and these.
const (
	Auto = spatial.NumStrategies + iota
	// Oracle is told the fastest strategy for each query, from earlier timings of that query.
	Oracle
	contestants
)

const (
	// A cell's queries are cut into so many blocks, each timed by itself.
	blocks = 7
	// blockTime is about how long the four fixed strategies take for a block together.
	blockTime = 6 * time.Millisecond
	// oracleRepeats is how often each query is timed by each strategy to inform the oracle.
	oracleRepeats = 3
)

var placements = []dataset.Placement{dataset.On, dataset.Near, dataset.Far}

// Cell holds each contestant's microseconds a query, for one map and one k or radius.
type Cell [contestants]float64

// Name returns a contestant's name.
func Name(contestant int) string {
	switch contestant {
	case Auto:
		return "auto"
	case Oracle:
		return "oracle"
	}
	return spatial.Strategy(contestant).String()
}

// Fixed returns the times of the fixed strategies.
func (c Cell) Fixed() []float64 { return c[:spatial.NumStrategies] }

// Best returns the fastest fixed strategy.
func (c Cell) Best() int { return slices.Index(c.Fixed(), slices.Min(c.Fixed())) }

// Gain returns how many times as fast auto is as the fastest fixed strategy.
func (c Cell) Gain() float64 { return c[c.Best()] / c[Auto] }

// Measure times every contestant on the same queries, which lie on, near and far from
// the data in equal parts.
func Measure(set *dataset.Set, tree index.Tree, s index.Search, rounds int) (cell Cell, err error) {
	size := blockSize(set, tree, s)
	queries := set.Queries(blocks*size, placements...)
	plans := make([][]spatial.Strategy, contestants)
	for fixed := range spatial.Strategy(spatial.NumStrategies) {
		plans[fixed] = slices.Repeat([]spatial.Strategy{fixed}, blocks*size)
	}
	plans[Oracle] = fastestForEach(tree, queries, s)

	order := schedule()
	trials := make([]turns.Trial, len(order))
	for i, contestant := range order {
		first := i % blocks * size
		block := queries[first*set.Dims:][:size*set.Dims]
		trials[i] = index.Searching(tree, block, s)
		if contestant != Auto {
			trials[i] = func() (time.Duration, error) { return tree.TimeWith(block, s, plans[contestant][first:]), nil }
		}
	}
	medians, err := turns.Take(rounds, trials...)
	for i, median := range medians {
		cell[order[i]] += turns.MicrosecondsEach(median, blocks*size)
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

// blockSize returns the number of queries that fill blockTime.
func blockSize(set *dataset.Set, tree index.Tree, s index.Search) int {
	const pilot, least = 90, 15
	queries := set.Queries(pilot, placements...)
	var elapsed time.Duration
	for fixed := range spatial.Strategy(spatial.NumStrategies) {
		elapsed += turns.Sum(tree.TimeEach(queries, s, fixed))
	}
	return max(least, int(pilot*blockTime/elapsed))
}

func fastestForEach(tree index.Tree, queries []float32, s index.Search) (fastest []spatial.Strategy) {
	var least []time.Duration
	for pass := range oracleRepeats * spatial.NumStrategies {
		strategy := spatial.Strategy(pass % spatial.NumStrategies)
		times := tree.TimeEach(queries, s, strategy)
		if pass == 0 {
			least, fastest = times, make([]spatial.Strategy, len(times))
		}
		for i, elapsed := range times {
			if elapsed < least[i] {
				least[i], fastest[i] = elapsed, strategy
			}
		}
	}
	return fastest
}
