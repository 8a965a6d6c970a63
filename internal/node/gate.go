package node

import (
	"context"
	"errors"
	"fmt"

	"github.com/unis/unis/internal/limits"
)

// lightResults is the most points that a request may ask for without passing a gate.
// Such a search takes about a millisecond.
const lightResults = 4096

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

// passIf runs light work at once, and heavy work in its turn.
func (g *gate) passIf(ctx context.Context, heavy bool, work func(context.Context) error) error {
	if heavy {
		return g.pass(ctx, work)
	}
	return explainEnd(work(ctx))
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
