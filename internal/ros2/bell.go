//go:build ros2

package ros2

// #include "bridge.h"
import "C"

import (
	"time"
	"unsafe"
)

// pollInterval is how often a thread looks for work when its middleware cannot ring the bell.
const pollInterval = 2 * time.Millisecond

// bell puts a thread to sleep until the middleware has something for it. Each ring wakes one
// thread. That is what rcl's wait sets cannot do, for only one thread may wait on a service.
type bell struct{ handle *C.unis_bell }

func newBell() bell { return bell{C.unis_bell_new()} }

func (b bell) ring() { C.unis_bell_ring(unsafe.Pointer(b.handle), 1) }

// wait returns after a ring or the time-out. Neither promises that there is work.
func (b bell) wait(timeout time.Duration) { C.unis_bell_wait(b.handle, C.int64_t(timeout)) }

// free must come after the close of whatever rings the bell.
func (b bell) free() { C.unis_bell_free(b.handle) }

// patience returns how long to wait on a bell, given whether the middleware agreed to ring it.
func patience(rings C.bool, usual time.Duration) time.Duration {
	if !rings {
		return pollInterval
	}
	return usual
}
