package paper

import (
	"context"
	"fmt"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/report"
	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/learnedsplit"
	"github.com/unis/unis/rebalance"
	"github.com/unis/unis/spatial"
)

// pivots builds with sorted pivots, and with learned ones over sample rates.
func (s *Study) pivots() experiment {
	const usualRate = 0.01
	rates := []float64{0.001, usualRate, 0.1}
	table := report.NewTable("paper-pivots", "Set", "Pivots", "Build, ms", "Gain", "knn5, us", "Mean error, %", "Worst error, %")
	gains := &report.Chart{Title: "Build", XLabel: "sample rate", YLabel: "times as fast as with sorted pivots", Parity: true}
	misses := &report.Chart{Title: "Pivots of the root", XLabel: "sample rate", YLabel: "mean error of the quantile, %", Lines: true}
	run := func(_ context.Context, set *dataset.Set) error {
		trees := []index.Tree{index.AtOnce(set, spatial.Config{SortedPivots: true})}
		for _, rate := range rates {
			trees = append(trees, index.AtOnce(set, spatial.Config{SampleRate: rate}))
		}
		outcomes, err := s.compare(set, trees)
		if err != nil {
			return err
		}
		sorted, errorsByRate := outcomes[0], pivotErrors(set, rates)
		table.Add(label(set), "sorted", turns.Milliseconds(sorted.build), 1.0, sorted.knn5, 0, 0)
		for i, o := range outcomes[1:] {
			rate, gain, mean := fmt.Sprintf("%g %%", 100*rates[i]), turns.Ratio(sorted.build, o.build), stat.Mean(errorsByRate[i], nil)
			table.Add("", "learned from "+rate, turns.Milliseconds(o.build), gain, o.knn5, mean, slices.Max(errorsByRate[i]))
			gains.Add(label(set), rate, gain)
			misses.Add(label(set), rate, mean)
			if rates[i] == usualRate {
				s.found(buildGain, gain)
				s.found(pivotError, mean)
			}
		}
		return nil
	}
	return experiment{"pivots", run, table, []*report.Chart{gains, misses}}
}

// pivotErrors cuts each axis of the whole set into eight at each rate, and returns by how
// many percent of the points each pivot misses its quantile.
func pivotErrors(set *dataset.Set, rates []float64) [][]float64 {
	const parts = 8
	percents := make([][]float64, len(rates))
	values := make([]float32, set.Len())
	for axis := range set.Dims {
		for i := range values {
			values[i] = set.At(i)[axis]
		}
		sorted := slices.Sorted(slices.Values(values))
		for r, rate := range rates {
			pivots := make([]float32, parts-1)
			learnedsplit.Learned(pivots, values, rate)
			for i, pivot := range pivots {
				percents[r] = append(percents[r], 100*quantileError(sorted, pivot, float64(i+1)/parts))
			}
		}
	}
	return percents
}

// quantileError returns how far q lies from the shares at which the pivot can cut. Values
// that equal the pivot may go to either side, so those shares are a range.
func quantileError(sorted []float32, pivot float32, q float64) float64 {
	n := len(sorted)
	below := sort.Search(n, func(i int) bool { return sorted[i] >= pivot })
	upTo := sort.Search(n, func(i int) bool { return sorted[i] > pivot })
	return max(0, float64(below)/float64(n)-q, q-float64(upTo)/float64(n))
}

// partitions builds with our choice of the partition number, the paper's, and fixed ones.
func (s *Study) partitions() experiment {
	names := []string{"ours", "paper's"}
	configs := []spatial.Config{{}, {Partitions: learnedsplit.PaperPartitions}}
	for _, t := range []int{2, 4, 6, 8} {
		names = append(names, fmt.Sprint("t = ", t))
		configs = append(configs, spatial.Config{Partitions: func(int, int, int) int { return t }})
	}
	table := report.NewTable("paper-partitions", "Set", "Partition number", "Build, ms", "knn5, us", "Bytes a point")
	builds := &report.Chart{Title: "Build", YLabel: "time, against our choice", Parity: true}
	searches := &report.Chart{Title: "Search, k = 5", YLabel: "time, against our choice", Parity: true}
	run := func(_ context.Context, set *dataset.Set) error {
		var trees []index.Tree
		for _, config := range configs {
			trees = append(trees, index.AtOnce(set, config))
		}
		outcomes, err := s.compare(set, trees)
		for i, o := range outcomes {
			table.Add(onFirstRow(i, set), names[i], turns.Milliseconds(o.build), o.knn5, float64(trees[i].Stats().Bytes)/float64(set.Len()))
			builds.Add(label(set), names[i], turns.Ratio(o.build, outcomes[0].build))
			searches.Add(label(set), names[i], o.knn5/outcomes[0].knn5)
		}
		return err
	}
	return experiment{"partitions", run, table, []*report.Chart{builds, searches}}
}

// rebuilding grows the tree scan by scan under each policy.
func (s *Study) rebuilding() experiment {
	names := []string{"selective", "scapegoat", "never"}
	policies := []rebalance.Policy{rebalance.Selective, rebalance.Scapegoat, rebalance.Never}
	table := report.NewTable("paper-rebuilding", "Set", "Rebuilding", "Insert all, ms", "Rebuilds", "Points rebuilt", "knn5 afterwards, us")
	inserts := &report.Chart{Title: "Insertion", YLabel: "time, against selective", Parity: true}
	rebuilt := &report.Chart{Title: "Points rebuilt", YLabel: "for each point inserted"}
	searches := &report.Chart{Title: "Search afterwards, k = 5", YLabel: "time, against selective", Parity: true}
	run := func(_ context.Context, set *dataset.Set) error {
		var trees []index.Tree
		for _, policy := range policies {
			trees = append(trees, index.Grown(set, spatial.Config{Rebalance: policy}))
		}
		outcomes, err := s.compare(set, trees)
		if err != nil {
			return err
		}
		for i, o := range outcomes {
			stats := trees[i].Stats()
			table.Add(onFirstRow(i, set), names[i], turns.Milliseconds(o.build), stats.Rebuilds, stats.RebuiltPoints, o.knn5)
			inserts.Add(label(set), names[i], turns.Ratio(o.build, outcomes[0].build))
			rebuilt.Add(label(set), names[i], float64(stats.RebuiltPoints)/float64(set.Len()))
			searches.Add(label(set), names[i], o.knn5/outcomes[0].knn5)
		}
		s.found(insertGain, turns.Ratio(outcomes[1].build, outcomes[0].build))
		return nil
	}
	return experiment{"rebuilding", run, table, []*report.Chart{inserts, rebuilt, searches}}
}

// onFirstRow names a set on the first of its rows only.
func onFirstRow(row int, set *dataset.Set) string {
	if row > 0 {
		return ""
	}
	return label(set)
}
