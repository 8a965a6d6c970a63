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

const overloadReason = "messages come faster than they can be mapped, so the newest wins: " +
	"lower the sensor's rate or resolution, or raise voxel_size"

// tally is an input's account, which its own goroutine writes and any other reads.
type tally struct {
	mu sync.Mutex
	account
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

func (t *tally) receive() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.received++
}

func (t *tally) accept(d delivery, skippedPoints int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.accepted++
	t.skippedPoints += uint64(skippedPoints)
	t.delivery = &d
}

func (t *tally) forgetDelivery() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.delivery = nil
}

// drop counts messages that were lost. An empty reason keeps the last one.
func (t *tally) drop(cause dropCause, count int, reason string) {
	if count == 0 {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.dropped[cause] += uint64(count)
	if reason != "" {
		t.reasons[cause], t.lastDrop, t.lastDropAt = reason, reason, time.Now()
	}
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
