package monitor

import (
	"context"
	"time"
)

// Sleep waits on the wall clock, which neither stalls nor jumps as a simulated one
// does. It returns false if ctx ends first.
func Sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
