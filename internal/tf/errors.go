package tf

import (
	"errors"
	"fmt"
	"time"

	"github.com/unis/unis/internal/limits"
)

// Cause is why a look-up failed.
type Cause int

// The causes of a failed look-up.
const (
	Unconnected Cause = iota // A frame is unknown, or the two are in separate trees.
	TooNew                   // The time is after a link's newest transform.
	TooOld                   // The time is before a link's oldest transform.
	Loop                     // The parents of a frame go round, or on past the limit on depth.
)

// LookupError says why no transform links two frames.
type LookupError struct {
	Target, Source string
	Cause          Cause
	// Offset is the time asked for minus that of the nearest transform, for
	// TooNew and TooOld.
	Offset time.Duration

	// frames holds the parent and child of the link at fault, or else the roots
	// above Target and Source.
	frames [2]string
}

// apart explains why the chains that end in two steps do not meet.
func apart(aboveTarget, aboveSource step) *LookupError {
	if aboveTarget.link != nil || aboveSource.link != nil {
		return &LookupError{Cause: Loop}
	}
	return &LookupError{Cause: Unconnected, frames: [2]string{aboveTarget.frame, aboveSource.frame}}
}

func outOfSpan(link *history, offset time.Duration) *LookupError {
	e := &LookupError{Cause: TooNew, Offset: offset, frames: [2]string{link.newest().parent, link.frame}}
	if offset < 0 {
		e.Cause = TooOld
	}
	return e
}

func (e *LookupError) Error() string {
	return fmt.Sprintf("no transform from %.64q to %.64q: %s", e.Source, e.Target, e.reason())
}

func (e *LookupError) reason() string {
	switch e.Cause {
	case TooNew:
		return e.offsetReason("after the newest")
	case TooOld:
		return e.offsetReason("before the oldest")
	case Loop:
		return fmt.Sprintf("TF has a loop above them, or a chain over the limit of %d links", limits.TFDepth)
	default:
		if e.frames == [2]string{e.Target, e.Source} {
			return "TF gives neither a parent"
		}
		return fmt.Sprintf("TF does not link them (their roots are %.64q and %.64q)", e.frames[1], e.frames[0])
	}
}

func (e *LookupError) offsetReason(side string) string {
	return fmt.Sprintf("the stamp is %.3f s %s transform from %q to its child %q",
		e.Offset.Abs().Seconds(), side, e.frames[0], e.frames[1])
}

// NotYet reports whether a brief wait may bring the transform. If not, the same
// look-up will keep failing.
func (e *LookupError) NotYet() bool {
	return e.Cause == Unconnected || e.Cause == TooNew && e.Offset <= limits.TFHistory
}

// NotYet reports whether err is a [*LookupError] that a brief wait may mend.
func NotYet(err error) bool {
	failure, ok := errors.AsType[*LookupError](err)
	return ok && failure.NotYet()
}
