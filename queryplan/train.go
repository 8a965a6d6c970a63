package queryplan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/unis/unis/spatial"
)

// Map is a tree to train on, of any dimension.
type Map struct {
	size  int
	timer func(*rand.Rand) timer
}

// MapOf returns the view as a Map. The view must not change until training is over.
func MapOf[P spatial.Point](v *spatial.View[P]) Map {
	return Map{size: v.Len(), timer: func(rng *rand.Rand) timer { return newTimer(v, rng) }}
}

// Options steers [Train]. The zero value trains for a minute.
type Options struct {
	// Budget is about how long training takes in all. However short it is, a few hundred
	// queries are timed, and some on every map.
	Budget time.Duration
	// Progress, if set, is called now and then on Train's goroutine with the share of the
	// work that is done, which rises to 1.
	Progress func(done float64)
}

const (
	// timingShare is the part of the budget that goes to timing, before the forests grow.
	timingShare = 0.92
	// longestBlock is long enough for one pass over a block to turn the nearer caches over.
	longestBlock = 400 * time.Millisecond
	// Of every so many runs, one is for validation, one for the test and the rest for training.
	splitPeriod = 10
)

// Train times the four strategies on the maps and fits a model to those timings. It asks
// for k from 1 to 1000 and for radii that hold tens to thousands of points, at places on,
// near and far from the data, and in the order of a scan. It uses one core, and the
// machine should be otherwise idle.
func Train(ctx context.Context, maps []Map, o Options) (*Model, Report, error) {
	if err := checkTraining(maps, o); err != nil {
		return nil, Report{}, err
	}
	o.Budget = cmp.Or(o.Budget, time.Minute)
	if o.Progress == nil {
		o.Progress = func(float64) {}
	}
	rng := rand.New(rand.NewPCG(0, 0))
	timers := make([]timer, len(maps))
	for i, m := range maps {
		timers[i] = m.timer(rng)
	}
	runs, err := timeRuns(ctx, timers, o)
	if err != nil {
		return nil, Report{}, err
	}
	s := newStudy(runs, measureOverhead(timers), rng)
	model := s.fit()
	report := s.report(model)
	o.Progress(1)
	return model, report, nil
}

func checkTraining(maps []Map, o Options) error {
	if len(maps) == 0 {
		return errors.New("there is no map to train on")
	}
	if i := slices.IndexFunc(maps, func(m Map) bool { return m.size == 0 }); i >= 0 {
		return fmt.Errorf("map %d of %d has no points to train on", i+1, len(maps))
	}
	if o.Budget < 0 {
		return fmt.Errorf("the time budget is negative: %v", o.Budget)
	}
	return nil
}

// timeRuns takes the maps in turn, a block at a time, until the budget is spent.
func timeRuns(ctx context.Context, timers []timer, o Options) (runs [][]timing, err error) {
	start, budget := time.Now(), time.Duration(timingShare*float64(o.Budget))
	// Many blocks for each map keep the last one from running far over.
	block := min(longestBlock, budget/time.Duration(10*len(timers)))
	for i := 0; i < len(timers) || len(runs) < splitPeriod || time.Since(start) < budget; i++ {
		more, err := timers[i%len(timers)].block(ctx, block)
		if err != nil {
			return nil, err
		}
		runs = append(runs, more...)
		o.Progress(min(float64(time.Since(start))/float64(o.Budget), timingShare))
	}
	return runs, nil
}

// overhead is the time of a prediction in nanoseconds: from the request alone, and with a look
// at a query that turns out to be near the data or away from it.
type overhead struct{ request, near, away float32 }

// of returns the overhead of one query. A batch shares a few predictions among all of its.
func (o overhead) of(x *features, looked bool) float32 {
	switch {
	case kind(x[featureKind]) == batch:
		return 0
	case !looked:
		return o.request
	case x[featureRemoteness] == 0:
		return o.near
	}
	return o.away
}

// measureOverhead needs no trained model, since every model takes the same time. Near the data
// the search reuses the descent. So only the rest counts there, which is what a scan's points pay.
func measureOverhead(timers []timer) (o overhead) {
	quick, closer := new(Model), new(Model)
	for r := range closer.looks {
		closer.looks[r] = true
	}
	for _, t := range timers {
		o.request += t.planning(quick, onData) / float32(len(timers))
		o.near += t.planning(closer, inScanOrder) / float32(len(timers))
		o.away += t.planning(closer, farFromData) / float32(len(timers))
	}
	return o
}
