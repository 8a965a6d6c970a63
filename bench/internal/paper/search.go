package paper

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/stat"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/report"
	"github.com/unis/unis/bench/internal/selector"
	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/spatial"
)

// onTree gives an experiment the set's tree, built at once.
func onTree(run func(context.Context, *dataset.Set, index.Tree) error) func(context.Context, *dataset.Set) error {
	return func(ctx context.Context, set *dataset.Set) error {
		tree := index.AtOnce(set, spatial.Config{})
		if _, err := tree.Build(); err != nil {
			return err
		}
		return run(ctx, set, tree)
	}
}

// strategies times the embedded selector against each fixed strategy.
func (s *Study) strategies() experiment {
	header := []string{"Set", "Search"}
	for contestant := range len(selector.Cell{}) {
		header = append(header, selector.Name(contestant)+", us")
	}
	table := report.NewTable("paper-strategies", header...)
	knn := &report.Chart{Title: "kNN", YLabel: "time, against auto", Parity: true}
	radius := &report.Chart{Title: "Radius search", YLabel: "time, against auto", Parity: true}
	record := func(set *dataset.Set, chart *report.Chart, cells []selector.Cell, overBest, overMean figure) {
		mix, row := selector.Mix(cells), []any{label(set), chart.Title}
		for contestant, each := range mix {
			row = append(row, each)
			if contestant != selector.Auto {
				chart.Add(label(set), selector.Name(contestant), each/mix[selector.Auto])
			}
		}
		table.Add(row...)
		s.found(overBest, mix.Gain())
		s.found(overMean, stat.Mean(mix.Fixed(), nil)/mix[selector.Auto])
	}
	run := func(_ context.Context, set *dataset.Set, tree index.Tree) error {
		nearest, err := selector.MeasureAll(set, tree, selector.Nearest, s.Rounds)
		if err != nil {
			return err
		}
		within, err := selector.MeasureAll(set, tree, selector.Within(set), s.Rounds)
		if err != nil {
			return err
		}
		record(set, knn, nearest, knnGain, knnMeanGain)
		record(set, radius, within, radiusGain, radiusMean)
		return nil
	}
	return experiment{"strategies", onTree(run), table, []*report.Chart{knn, radius}}
}

// selector trains a model on each set, as the paper does, and scores it on held-out queries.
func (s *Study) selector() experiment {
	table := report.NewTable("paper-selector", "Set", "Model", "Test queries",
		"Mean reciprocal rank, %", "Macro precision, %", "Micro precision, %", "Time, against the fastest for each query")
	ranks := &report.Chart{Title: "Mean reciprocal rank", YLabel: "%"}
	losses := &report.Chart{Title: "Time lost to the fastest strategy for each query", YLabel: "%"}
	run := func(ctx context.Context, set *dataset.Set, tree index.Tree) error {
		_, r, err := queryplan.Train(ctx, []queryplan.Map{tree.Map()}, queryplan.Options{Budget: s.Training})
		if err != nil {
			return err
		}
		names := []string{"F1", "F1 and F2", "embedded"}
		for i, score := range []queryplan.Score{r.WithoutPath, r.Trained, r.Embedded} {
			table.Add(onFirstRow(i, set), names[i], r.Test, 100*score.MeanReciprocalRank,
				100*score.MacroPrecision, 100*score.MicroPrecision, fmt.Sprintf("%.3f", score.Slowdown))
			ranks.Add(names[i], label(set), 100*score.MeanReciprocalRank)
			losses.Add(names[i], label(set), 100*(score.Slowdown-1))
		}
		s.foundScore(r.Trained, rank, macro, micro)
		s.foundScore(r.WithoutPath, rankF1, macroF1, microF1)
		return nil
	}
	return experiment{"selector", onTree(run), table, []*report.Chart{ranks, losses}}
}

func (s *Study) foundScore(score queryplan.Score, rank, macro, micro figure) {
	s.found(rank, 100*score.MeanReciprocalRank)
	s.found(macro, 100*score.MacroPrecision)
	s.found(micro, 100*score.MicroPrecision)
}

// kmeans times our k-means against Lloyd's over k. Ours is a whole call, set-up included,
// divided by its iterations. Every iteration of Lloyd's is the same work, so one is timed.
func (s *Study) kmeans() experiment {
	const iterations = 10
	table := report.NewTable("paper-kmeans", "Set", "k", "Lloyd, ms an iteration", "Ours, ms an iteration", "Gain")
	chart := &report.Chart{XLabel: "k", YLabel: "times as fast as Lloyd", Lines: true}
	run := func(ctx context.Context, set *dataset.Set, tree index.Tree) error {
		ours, lloyd := tree.KMeans(ctx), index.Lloyd(set)
		var gains []float64
		for i, k := range []int{10, 25, 50, 100} {
			starts, err := tree.Starts(ctx, k)
			if err != nil {
				return err
			}
			if err := index.SameCentroids(set, starts, ours, lloyd); err != nil {
				return err
			}
			times, err := turns.Take(s.Rounds, lloyd.Trial(starts, 1), ours.Trial(starts, iterations))
			if err != nil {
				return err
			}
			gain := turns.Ratio(times[0], times[1]/iterations)
			table.Add(onFirstRow(i, set), k, turns.Milliseconds(times[0]), turns.Milliseconds(times[1]/iterations), gain)
			chart.Add(label(set), fmt.Sprint(k), gain)
			gains = append(gains, gain)
		}
		s.found(kmeansGain, stat.Mean(gains, nil))
		return nil
	}
	return experiment{"kmeans", onTree(run), table, []*report.Chart{chart}}
}
