package node

import (
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/unis/unis/internal/tf"
)

// dropCause is why a message never reached the map.
type dropCause int

const (
	overload dropCause = iota
	noTransform
	invalid
	numDropCauses
)

var dropCauseNames = [numDropCauses]string{"overload", "no_transform", "invalid"}

const (
	overloadReason = "messages come faster than they can be mapped, so the newest wins: " +
		"lower the sensor's rate or resolution, or raise voxel_size"
	lateReason = "transforms come so late that the queue overflows: publish them more often, or lower the sensor's rate"
)

// tally is an input's account, which its own goroutine writes and any other reads.
type tally struct {
	mu sync.Mutex
	account
	// unexplained is set when the queue overflows behind a message that waits for TF. The
	// fate of that message tells whether TF is missing or only late.
	unexplained bool
}

// account is a tally at one moment.
type account struct {
	received, accepted, skippedPoints uint64
	dropped                           [numDropCauses]uint64
	reasons                           [numDropCauses]string // Why the last of each cause was dropped.
	lastDrop                          string
	lastDropAt                        time.Time
	delivery                          *delivery // It is nil until the map holds something of this input.
}

// delivery is the last message that an input put in the map.
type delivery struct {
	at     instant
	flat   bool    // The sensor sees only a level plane.
	height float64 // That plane's z in the map frame.
}

func (t *tally) read() account {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.account
}

// receive counts a message, and those that it pushed out of the queue.
func (t *tally) receive(displaced int, waitingForTF bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.received++
	switch {
	case displaced > 0 && waitingForTF:
		t.dropped[noTransform] += uint64(displaced)
		t.unexplained = true
	case displaced > 0:
		t.dropped[overload] += uint64(displaced)
		t.explain(overload, overloadReason)
	}
}

func (t *tally) accept(d delivery, skippedPoints int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.accepted++
	t.skippedPoints += uint64(skippedPoints)
	t.delivery = &d
	if t.unexplained {
		t.explain(noTransform, lateReason)
	}
}

func (t *tally) forgetDelivery() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.delivery = nil
}

// drop counts messages that were lost.
func (t *tally) drop(cause dropCause, count int, reason string) {
	if count == 0 {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.dropped[cause] += uint64(count)
	t.explain(cause, reason)
}

func (t *tally) explain(cause dropCause, reason string) {
	t.reasons[cause], t.lastDrop, t.lastDropAt = reason, reason, time.Now()
	t.unexplained = t.unexplained && cause != noTransform
}

// dropIfFailed counts a message that could not be used.
func (t *tally) dropIfFailed(a arrival, err error) {
	if failure, ok := errors.AsType[*tf.LookupError](err); ok {
		t.drop(noTransform, 1, fmt.Sprintf("%v; %s", err, adviceOn(failure, a)))
	} else if err != nil {
		t.drop(invalid, 1, err.Error())
	}
}

func (a *account) totalDropped() (total uint64) {
	for _, count := range a.dropped {
		total += count
	}
	return total
}

// age returns the seconds since the input last delivered. It is +Inf before it has, and
// while there is no clock to tell by.
func (a *account) age(now instant) float64 {
	if a.delivery == nil || now.ros.IsZero() {
		return math.Inf(1)
	}
	return max(0, now.steady-a.delivery.at.steady).Seconds()
}
