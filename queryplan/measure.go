package queryplan

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/unis/unis/spatial"
)

const (
	// Every strategy is timed sureRepeats times on a query, since one interruption can make
	// a single timing a thousand times too long. Further repeats abandon a strategy that
	// is more than abandonAbove times as slow as the best.
	sureRepeats, mostRepeats = 2, 4
	abandonAbove             = 1.5
)

// timing is one query with the least time, in nanoseconds, that each strategy took.
type timing struct {
	features
	times [spatial.NumStrategies]float32
	// weight is one over the mean best time in the query's run. It gives every request
	// the same say, whether its searches take a microsecond or a hundred.
	weight float32
	// lag is the share by which each strategy is slower, over the whole run, than the run's best.
	lag [spatial.NumStrategies]float32
}

func (t *timing) best() float32 { return slices.Min(t.times[:]) }

func (t *timing) worthRepeating(s spatial.Strategy, repeat int) bool {
	return repeat < sureRepeats || t.times[s] <= abandonAbove*t.best()
}

func (t *timing) record(s spatial.Strategy, elapsed float32) {
	// A coarse clock can report no time at all, and zero stands for not yet timed.
	if elapsed = max(elapsed, 1); t.times[s] == 0 || elapsed < t.times[s] {
		t.times[s] = elapsed
	}
}

// timer times searches on one map, whatever its dimension.
type timer interface {
	// block times fresh runs for about that long, and at least one.
	block(ctx context.Context, d time.Duration) ([][]timing, error)
	// planning returns the nanoseconds that the model takes to choose for one query
	// that is placed in that way.
	planning(m *Model, p placement) float32
}

type viewTimer[P spatial.Point] struct {
	view     *spatial.View[P]
	workload *workload[P]
	found    []spatial.Neighbor[P]
	counts   []uint32
}

func newTimer[P spatial.Point](v *spatial.View[P], rng *rand.Rand) timer {
	return &viewTimer[P]{view: v, workload: newWorkload(v, rng)}
}

// block goes over all of its runs once for each strategy and repeat. So when a query
// comes round again, the others have pushed its part of the tree out of the nearer
// caches, as they would in real use. Repeating a query at once would time only arithmetic.
func (t *viewTimer[P]) block(ctx context.Context, d time.Duration) ([][]timing, error) {
	const passes = spatial.NumStrategies * mostRepeats
	var runs []run[P]
	var timings [][]timing
	for start := time.Now(); len(runs) == 0 || time.Since(start) < d/passes; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		runs, timings = append(runs, t.workload.draw()), append(timings, make([]timing, runLength))
		t.pass(runs, timings, len(runs)-1, 0)
	}
	for pass := 1; pass < passes; pass++ {
		for i := range runs {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			t.pass(runs, timings, i, pass)
		}
	}
	for i, r := range runs {
		t.finish(r, timings[i])
	}
	return timings, nil
}

// pass times run i by one strategy. Each run starts with another, so that none of the
// strategies always meets the coldest caches.
func (t *viewTimer[P]) pass(runs []run[P], timings [][]timing, i, pass int) {
	r, repeat := runs[i], pass/spatial.NumStrategies
	r.query.Strategy = spatial.Strategy((i + pass) % spatial.NumStrategies)
	if r.kind == batch {
		t.timeBatch(r, timings[i], repeat)
	} else {
		t.timeEach(r, timings[i], repeat)
	}
}

func (t *viewTimer[P]) timeEach(r run[P], timings []timing, repeat int) {
	epoch := time.Now() // Since reads one clock where Now reads two.
	for i, at := range r.at {
		if !timings[i].worthRepeating(r.query.Strategy, repeat) {
			continue
		}
		start := time.Since(epoch)
		if r.kind == nearest {
			t.found = t.view.Nearest(t.found[:0], at, r.query)
		} else {
			t.found, _ = t.view.Within(t.found[:0], at, r.query)
		}
		timings[i].record(r.query.Strategy, float32(time.Since(epoch)-start))
	}
}

// timeBatch gives each of the batch's first queries the mean time of them all.
func (t *viewTimer[P]) timeBatch(r run[P], timings []timing, repeat int) {
	if !timings[0].worthRepeating(r.query.Strategy, repeat) {
		return
	}
	start := time.Now()
	t.found, t.counts = t.view.NearestBatch(t.found[:0], t.counts[:0], r.at, r.query)
	each := float32(time.Since(start)) / float32(len(r.at))
	for i := range timings {
		timings[i].record(r.query.Strategy, each)
	}
}

// finish adds the features, the weight and the lag.
func (t *viewTimer[P]) finish(r run[P], timings []timing) {
	var total float32
	var lag [spatial.NumStrategies]float32
	for i := range timings {
		total += timings[i].best()
		for s, elapsed := range timings[i].times {
			lag[s] += elapsed
		}
	}
	least := slices.Min(lag[:])
	for s := range lag {
		lag[s] = lag[s]/least - 1
	}
	request := requestOf(r.kind, len(r.at[0]), t.view.Len(), &r.query)
	for i := range timings {
		timings[i].unpack(request)
		timings[i].features[featureRemoteness] = levelOf(t.view.Remoteness(r.at[i]))
		timings[i].weight, timings[i].lag = float32(len(timings))/total, lag
	}
}

// planning takes the best of several passes, with the nodes in cache, because the
// search that follows would have had to fetch the same nodes.
func (t *viewTimer[P]) planning(m *Model, p placement) float32 {
	at := t.workload.queries(2000, p)
	var times []time.Duration
	for range 4 {
		start := time.Now()
		for _, p := range at {
			ForNearest(m, t.view, p, spatial.Query{K: 1})
		}
		times = append(times, time.Since(start))
	}
	return float32(slices.Min(times)) / float32(len(at))
}
