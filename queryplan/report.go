package queryplan

import (
	"fmt"
	"strings"

	"github.com/unis/unis/spatial"
)

// Report says how well a training went, on queries that it did not learn from.
type Report struct {
	// Training, Validation and Test are the numbers of queries in each part.
	Training, Validation, Test int
	// Trained is the score of the new model, and Embedded that of [Default].
	Trained, Embedded Score
	// WithoutPath is the score of a forest that is trained on the same queries, but sees
	// nothing of the tree except its size.
	WithoutPath Score
	// Fixed is the score of always using one strategy.
	Fixed [spatial.NumStrategies]Score
}

// Score says how well strategies were chosen for the test queries.
type Score struct {
	// Slowdown is the time taken, choosing included, over the time of the fastest
	// strategy for each query. Slow and quick kinds of search count equally.
	Slowdown float64
	// MeanReciprocalRank is the mean of 1 for choosing the fastest strategy, 1/2 for
	// the second fastest, and so on.
	MeanReciprocalRank float64
	// MicroPrecision is the share of choices that were the fastest strategy.
	// MacroPrecision is that share for each strategy that was ever chosen, averaged.
	MacroPrecision, MicroPrecision float64
}

// String returns a table whose last two lines say whether the new model beats the best fixed
// strategy, and whether it beats the embedded model.
func (r Report) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "queries: %d for training, %d for validation, %d held out for this table\n", r.Training, r.Validation, r.Test)
	fmt.Fprintf(&text, "%-16s %9s %16s %16s\n", "", "slowdown", "reciprocal rank", "chose fastest")
	row := func(name string, s Score) {
		fmt.Fprintf(&text, "%-16s %9.3f %16.3f %15.1f%%\n", name, s.Slowdown, s.MeanReciprocalRank, 100*s.MicroPrecision)
	}
	row("new model", r.Trained)
	row("embedded model", r.Embedded)
	for s, fixed := range r.Fixed {
		row(spatial.Strategy(s).String(), fixed)
	}
	best := 0
	for s, fixed := range r.Fixed {
		if fixed.Slowdown < r.Fixed[best].Slowdown {
			best = s
		}
	}
	compare := func(name string, other Score) {
		percent := 100 * r.Trained.Slowdown / other.Slowdown
		fmt.Fprintf(&text, "The new model %s %s: its searches take %.1f%% of the time.", verdict(percent), name, percent)
	}
	compare("the best fixed strategy, "+spatial.Strategy(best).String(), r.Fixed[best])
	text.WriteString("\n")
	compare("the embedded one", r.Embedded)
	return text.String()
}

// verdict calls a small difference a tie, since the scores come from noisy timings.
func verdict(percent float64) string {
	const margin = 2
	switch {
	case percent < 100-margin:
		return "beats"
	case percent > 100+margin:
		return "loses to"
	}
	return "ties with"
}

func score(timings []timing, plan planner) (s Score) {
	var taken, least float64
	var chosen, right [spatial.NumStrategies]float64
	for i := range timings {
		t := &timings[i]
		c, planning := plan(&t.features)
		taken += float64(t.weight * (planning + t.times[c]))
		least += float64(t.weight * t.best())
		rank := t.rank(c)
		s.MeanReciprocalRank += 1 / float64(rank) / float64(len(timings))
		chosen[c]++
		if rank == 1 {
			right[c]++
		}
	}
	var used float64
	for c := range chosen {
		if chosen[c] > 0 {
			used++
			s.MacroPrecision += right[c] / chosen[c]
			s.MicroPrecision += right[c] / float64(len(timings))
		}
	}
	s.MacroPrecision /= used
	s.Slowdown = taken / least
	return s
}

// rank is 1 for the fastest strategy, and for any that ties with it.
func (t *timing) rank(c choice) int {
	rank := 1
	for _, other := range t.times {
		if other < t.times[c] {
			rank++
		}
	}
	return rank
}
