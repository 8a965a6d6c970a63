// Package paper repeats the experiments of the UnIS paper on our own code, and puts the
// paper's figures beside the results. Every baseline is our own tree with one part of
// the method switched off, so both sides have the same kernels.
package paper

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/report"
	"github.com/unis/unis/bench/internal/turns"
)

// Study says what to run, and gathers the results.
type Study struct {
	// Parts names the experiments to run.
	Parts  []string
	Rounds int
	// Training is the time for which a selector is trained on each set.
	Training time.Duration
	Report   *report.Report

	// results holds, for each of the paper's figures, ours on each set.
	results map[figure][]float64
}

// figure is one of the paper's headline figures.
type figure struct{ measure, paper string }

var (
	buildGain     = figure{"Build, against sorted pivots", "17.96"}
	pivotError    = figure{"Mean pivot error at the root, %", "below 1"}
	insertGain    = figure{"Insertion, against scapegoat rebuilding", "1.60"}
	knnGain       = figure{"kNN, against the fixed strategy that is best for it", "7.15, against the baseline's own"}
	knnMeanGain   = figure{"kNN, against the mean of the four", ""}
	radiusGain    = figure{"Radius search, against the fixed strategy that is best for it", "1.09, against the baseline's own"}
	radiusMean    = figure{"Radius search, against the mean of the four", "26 to 37 % better"}
	rank          = figure{"Selector: mean reciprocal rank, %", "93.66"}
	macro         = figure{"Selector: macro precision, %", "83.24"}
	micro         = figure{"Selector: micro precision, %", "89.02"}
	rankF1        = figure{"With F1 alone: mean reciprocal rank, %", "92.35"}
	macroF1       = figure{"With F1 alone: macro precision, %", "81.62"}
	microF1       = figure{"With F1 alone: micro precision, %", "86.59"}
	kmeansGain    = figure{"k-means with k from 10 to 100, against Lloyd", "217"}
	figuresInTurn = []figure{
		buildGain, pivotError, insertGain, knnGain, knnMeanGain, radiusGain, radiusMean,
		rank, macro, micro, rankF1, macroF1, microF1, kmeansGain,
	}
)

// experiment is one part of the study, with the table and the plot that it fills set by set.
type experiment struct {
	name   string
	run    func(context.Context, *dataset.Set) error
	table  *report.Table
	charts []*report.Chart
}

// Run runs the chosen experiments on the sets.
func (s *Study) Run(ctx context.Context, sets []string) error {
	s.results = map[figure][]float64{}
	experiments := []experiment{s.pivots(), s.partitions(), s.rebuilding(), s.strategies(), s.selector(), s.kmeans()}
	experiments = slices.DeleteFunc(experiments, func(e experiment) bool { return !slices.Contains(s.Parts, e.name) })
	var names []string
	err := dataset.Each(sets, s.Report.Note, func(set *dataset.Set) error {
		names = append(names, label(set))
		for _, e := range experiments {
			s.Report.Progress("%s on %s", e.name, label(set))
			if err := e.run(ctx, set); err != nil {
				return fmt.Errorf("%s: %w", e.name, err)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	err = s.Report.Show(s.summary(names))
	for _, e := range experiments {
		err = errors.Join(err, s.Report.Show(e.table), s.Report.Plot("paper-"+e.name, e.charts...))
	}
	return err
}

func (s *Study) found(f figure, value float64) { s.results[f] = append(s.results[f], value) }

func (s *Study) summary(sets []string) *report.Table {
	table := report.NewTable("paper", slices.Concat([]string{"Measure", "Paper", "Ours, mean"}, sets)...)
	for _, f := range figuresInTurn {
		if len(s.results[f]) == 0 {
			continue
		}
		row := []any{f.measure, f.paper, stat.Mean(s.results[f], nil)}
		for _, value := range s.results[f] {
			row = append(row, value)
		}
		table.Add(row...)
	}
	return table
}

func label(set *dataset.Set) string { return fmt.Sprintf("%s (%d-D)", set.Name, set.Dims) }

// outcome is what one way of making a tree costs, and what the tree is then worth.
type outcome struct {
	build time.Duration
	// knn5 is the time of a search for five neighbours, in microseconds.
	knn5 float64
}

// compare builds the trees in turns, checks that they answer alike, and searches them in turns.
func (s *Study) compare(set *dataset.Set, trees []index.Tree) ([]outcome, error) {
	const queries, checked = 50_000, 1000
	at, knn5 := set.Queries(queries, dataset.Near), index.Search{K: 5}
	var builds, searches []turns.Trial
	for _, tree := range trees {
		builds, searches = append(builds, index.Building(tree)), append(searches, index.Searching(tree, at, knn5))
	}
	buildTimes, err := turns.Take(s.Rounds, builds...)
	if err != nil {
		return nil, err
	}
	for _, tree := range trees[1:] {
		if err := index.Agree(set, at[:checked*set.Dims], knn5, trees[0], tree); err != nil {
			return nil, err
		}
	}
	searchTimes, err := turns.Take(s.Rounds, searches...)
	if err != nil {
		return nil, err
	}
	outcomes := make([]outcome, len(trees))
	for i := range outcomes {
		outcomes[i] = outcome{buildTimes[i], turns.MicrosecondsEach(searchTimes[i], queries)}
	}
	return outcomes, nil
}
