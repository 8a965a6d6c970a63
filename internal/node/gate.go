package node

import (
	"context"
	"errors"
	"fmt"

	"github.com/unis/unis/internal/limits"
)

// errHeavy ends the trial of a request that turns out to be heavy.
var errHeavy = errors.New("the request is too heavy to run out of turn")

// gates holds one gate for each kind of heavy request, so that a planner's clearance
// never waits behind someone else's simplification.
type gates struct {
	large, batch, clearance, simplify, files *gate
}

func newGates() gates {
	return gates{
		large:     newGate("large searches"),
		batch:     newGate("batches"),
		clearance: newGate("clearance checks"),
		simplify:  newGate("simplifications"),
		files:     newGate("saves and loads"),
	}
}

// gate lets requests run one at a time, and a bounded number wait.
type gate struct {
	kind             string
	running, present chan struct{}
}

func newGate(kind string) *gate {
	return &gate{kind, make(chan struct{}, 1), make(chan struct{}, 1+limits.WaitingRequests)}
}

// pass runs work in its turn. The context that work gets ends at the limit on a
// request's time.
func (g *gate) pass(ctx context.Context, work func(context.Context) error) error {
	select {
	case g.present <- struct{}{}:
		defer func() { <-g.present }()
	default:
		return fmt.Errorf("busy: %d %s are already waiting, so try again later", limits.WaitingRequests, g.kind)
	}
	ctx, cancel := context.WithTimeout(ctx, limits.RequestTime)
	defer cancel()
	select {
	case g.running <- struct{}{}:
		defer func() { <-g.running }()
		return explainEnd(work(ctx))
	case <-ctx.Done():
		return explainEnd(ctx.Err())
	}
}

// weight is what a request's size says of its cost.
type weight int

const (
	single weight = iota // One small search. It cannot be interrupted, and so is spared a timer.
	light
	heavy
)

// unless returns w, or heavy for a request that is over the limit of a light one.
func (w weight) unless(overLimit bool) weight {
	if overLimit {
		return heavy
	}
	return w
}

// admit runs heavy work in its turn. Other work is first tried at once, since what a search
// costs may show only as it runs. If the trial returns errHeavy or outlasts its context,
// the work starts again in its turn.
func (g *gate) admit(ctx context.Context, w weight, work func(ctx context.Context, trial bool) error) error {
	if w != heavy {
		brief := ctx
		if w == light {
			var cancel context.CancelFunc
			brief, cancel = context.WithTimeout(ctx, limits.LightTime)
			defer cancel()
		}
		if err := work(brief, true); !errors.Is(err, errHeavy) && !errors.Is(err, context.DeadlineExceeded) {
			return explainEnd(err)
		}
	}
	return g.pass(ctx, func(ctx context.Context) error { return work(ctx, false) })
}

func explainEnd(err error) error {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("abandoned at the limit of %.0f s: ask for less at a time", limits.RequestTime.Seconds())
	case errors.Is(err, context.Canceled):
		return errors.New("abandoned, because the node is stopping")
	}
	return err
}
