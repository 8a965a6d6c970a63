//go:build ros2

package ros2

// #include "bridge.h"
import "C"

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// event is a [condition] for one goroutine, which sleeps in Go's poller rather than in C. After
// each call that blocks in C, Go's monitor thread wakes many times to watch it, and a camera's
// topics bring about a hundred messages a second.
type event struct {
	condition
	file *os.File
}

func newEvent() (event, error) {
	descriptor, err := unix.Eventfd(0, unix.EFD_NONBLOCK|unix.EFD_CLOEXEC)
	if err != nil {
		return event{}, os.NewSyscallError("eventfd", err)
	}
	e := event{newCondition(), os.NewFile(uintptr(descriptor), "eventfd")}
	C.unis_condition_forward(e.handle, C.int(descriptor))
	return e, nil
}

// wait returns after a signal or the time-out. Neither promises that there is work, so an error
// needs no handling.
func (e event) wait(timeout time.Duration) {
	var signals [8]byte
	_ = e.file.SetReadDeadline(time.Now().Add(timeout))
	_, _ = e.file.Read(signals[:])
}

// free must come after the close of whatever signals the event.
func (e event) free() {
	e.condition.free()
	_ = e.file.Close()
}
