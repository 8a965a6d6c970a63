package service

import (
	"context"
	"errors"
	"fmt"

	"github.com/unis/unis/internal/limits"
)

// semaphores holds one for each kind of heavy request, so that a planner's clearance
// never waits behind someone else's simplification.
type semaphores struct {
	large, batch, clearance, simplify, files *semaphore
}

func newSemaphores() semaphores {
	return semaphores{
		large:     newSemaphore("large searches"),
		batch:     newSemaphore("batches"),
		clearance: newSemaphore("clearance checks"),
		simplify:  newSemaphore("simplifications"),
		files:     newSemaphore("saves and loads"),
	}
}

// semaphore lets heavy requests run one at a time, and a bounded number wait.
type semaphore struct {
	kind             string
	running, present chan struct{}
}

func newSemaphore(kind string) *semaphore {
	return &semaphore{kind, make(chan struct{}, 1), make(chan struct{}, 1+limits.WaitingRequests)}
}

// run does work that is heavy by its size in its turn. Other work takes the fast path and runs
// at once. But what a search costs may show only as it runs, so if it outlasts a short deadline
// it starts again in its turn.
func (s *semaphore) run(ctx context.Context, heavy bool, work func(context.Context) error) error {
	if !heavy {
		brief, cancel := context.WithTimeout(ctx, limits.LightTime)
		defer cancel()
		if err := work(brief); !errors.Is(err, context.DeadlineExceeded) {
			return explainEnd(err)
		}
	}
	return explainEnd(s.inTurn(ctx, work))
}

// inTurn gives work a context that ends at the limit on a request's time.
func (s *semaphore) inTurn(ctx context.Context, work func(context.Context) error) error {
	select {
	case s.present <- struct{}{}:
		defer func() { <-s.present }()
	default:
		return fmt.Errorf("busy: %d %s are already waiting, so try again later", limits.WaitingRequests, s.kind)
	}
	ctx, cancel := context.WithTimeout(ctx, limits.RequestTime)
	defer cancel()
	select {
	case s.running <- struct{}{}:
		defer func() { <-s.running }()
		return work(ctx)
	case <-ctx.Done():
		return ctx.Err()
	}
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
