package main

import (
	"context"
	"fmt"
	"time"

	"github.com/unis/unis/internal/transport"
)

// outlets opens publishers and keeps the first error of any of them, so that code
// which publishes much can check once. It is for one goroutine.
type outlets struct {
	conn transport.Conn
	err  error
}

// outlet publishes messages of one type. It does nothing once any outlet has failed.
type outlet[M any] struct {
	all       *outlets
	topic     string
	publisher transport.Publisher
}

const (
	latched   = true
	streaming = false
)

func open[M any](all *outlets, topic string, latch bool) outlet[M] {
	o := outlet[M]{all: all, topic: topic}
	if all.err == nil {
		var err error
		o.publisher, err = all.conn.Advertise(topic, new(M), latch)
		o.note(err)
	}
	return o
}

func (o outlet[M]) send(msg *M) {
	if o.all.err == nil {
		o.note(o.publisher.Publish(msg))
	}
}

func (o outlet[M]) listened() bool { return o.all.err == nil && o.publisher.Listened() }

func (o outlet[M]) note(err error) {
	if err != nil {
		o.all.err = fmt.Errorf("cannot publish %s: %w", o.topic, err)
	}
}

// wait sleeps until a moment on the wall clock, and reports whether to carry on:
// it does not once ctx has ended or an outlet has failed.
func (all *outlets) wait(ctx context.Context, until time.Time) bool {
	select {
	case <-ctx.Done():
	case <-time.After(time.Until(until)):
	}
	return ctx.Err() == nil && all.err == nil
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// after returns the moment a period after the last one, or now if that has passed,
// so that a delay is never made up for with a burst.
func after(last time.Time, period time.Duration) time.Time {
	if next := last.Add(period); next.After(time.Now()) {
		return next
	}
	return time.Now()
}
