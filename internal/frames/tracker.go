package frames

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/tf"
)

// Tracker follows TF and the clock. It is safe for concurrent use.
type Tracker struct {
	log       *monitor.Log
	clock     clock
	buffer    tf.Buffer
	baseFrame string // As the user named it, or empty.
	adopted   atomic.Pointer[Choice]
	rejected  atomic.Uint64
	tfClock   tfClock
	odometry  odometry
}

// New returns a tracker that reads the time from now. With an empty baseFrame it finds the
// robot's frame itself.
func New(baseFrame string, now func() time.Time, log *monitor.Log) *Tracker {
	t := &Tracker{log: log, baseFrame: baseFrame}
	t.clock.source, t.clock.fellBack = now, t.clockFellBack
	t.Adopt(Choice{})
	return t
}

// Now reads the node's clock.
func (t *Tracker) Now() Instant { return t.clock.now() }

// clockFellBack forgets the moving transforms, which now lie in the future and would
// be taken for the latest.
func (t *Tracker) clockFellBack(by time.Duration) {
	t.buffer.ResetMoving()
	t.odometry.forget()
	t.log.WarnThrottled("clock", "the clock fell back by %.1f s: moving transforms and the ages of points start afresh", by.Seconds())
}

// Add records a transform. A bad one is counted and left out, with a warning.
func (t *Tracker) Add(link tf.Link) {
	t.Now()               // A jump must be noticed first, or its reset would take this link with it.
	t.watchOdometry(link) // A leap must be known before anyone can look up a pose across it.
	if err := t.buffer.Set(link); err != nil {
		t.rejected.Add(1)
		t.log.WarnThrottled("transform", "ignored a transform: %v", err)
	}
}

// Rejected returns how many transforms were left out.
func (t *Tracker) Rejected() uint64 { return t.rejected.Load() }

// Changed returns a channel that is closed when the next transform is recorded. To wait
// for one without missing it, call Changed before the look-up.
func (t *Tracker) Changed() <-chan struct{} { return t.buffer.Changed() }

// Await is [tf.Buffer.Lookup] for a request. One that is stamped with the present is a
// little ahead of TF, so it may wait for up to timeout. Other failures return at once.
func (t *Tracker) Await(ctx context.Context, target, source string, at time.Time, timeout time.Duration) (tf.Transform, time.Time, error) {
	var timedOut <-chan time.Time
	for {
		changed := t.Changed()
		transform, used, err := t.buffer.Lookup(target, source, at)
		if !isEarly(err) {
			return transform, used, err
		}
		if timedOut == nil {
			timedOut = time.After(timeout)
		}
		select {
		case <-changed:
			continue
		case <-timedOut:
		case <-ctx.Done():
		}
		return transform, used, err
	}
}

// isEarly reports whether a look-up failed only because its time is a little ahead of TF.
func isEarly(err error) bool {
	failure, failed := errors.AsType[*tf.LookupError](err)
	return failed && failure.Cause == tf.TooNew && failure.NotYet()
}

// CheckName refuses a frame's name that is past the limit. Field says where it came from.
func CheckName(field, frame string) error {
	if len(frame) > limits.NameBytes {
		return fmt.Errorf("%s is %d bytes long, but the limit is %d", field, len(frame), limits.NameBytes)
	}
	return nil
}
