//go:build ros2

package ros2

// #include "bridge.h"
import "C"

import "time"

const trimPeriod = 5 * time.Second

// trimHeap gives the middleware's free memory back to the system until the connection closes.
// glibc does so by itself only at the end of its heap, so one small block would hold on to the
// room of all the replies that once piled up for a frozen client.
func (c *conn) trimHeap() {
	for {
		select {
		case <-c.closed:
			return
		case <-time.After(trimPeriod):
			C.unis_trim_heap()
		}
	}
}
