//go:build ros2

package ros2

// #include "bridge.h"
import "C"

import (
	"time"
	"unsafe"
)

// pollInterval is how often a thread looks for work when its middleware cannot signal it.
const pollInterval = 2 * time.Millisecond

// condition puts a thread to sleep until the middleware has something for it. Each signal wakes
// one thread. That is what rcl's wait sets cannot do, for only one thread may wait on a service.
type condition struct{ handle *C.unis_condition }

func newCondition() condition { return condition{C.unis_condition_new()} }

func (c condition) signal() { C.unis_condition_signal(unsafe.Pointer(c.handle), 1) }

// delaySignals holds up any thread that signals, for at most this long from now. Zero lets them go.
func (c condition) delaySignals(limit time.Duration) {
	C.unis_condition_delay_signals(c.handle, C.int64_t(limit))
}

// wait returns after a signal or the time-out. Neither promises that there is work.
func (c condition) wait(timeout time.Duration) { C.unis_condition_wait(c.handle, C.int64_t(timeout)) }

// free must come after the close of whatever signals the condition.
func (c condition) free() { C.unis_condition_free(c.handle) }

// waitTimeout returns how long to wait on a condition, given whether the middleware agreed to signal it.
func waitTimeout(signals C.bool, usual time.Duration) time.Duration {
	if !signals {
		return pollInterval
	}
	return usual
}
