package sensor

import (
	"errors"
	"sync"
	"time"

	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/tf"
)

// DropCause is why a message never reached the map.
type DropCause int

// The causes of a drop.
const (
	Overload DropCause = iota
	NoTransform
	Invalid
	NumDropCauses
)

func (c DropCause) String() string { return [...]string{"overload", "no_transform", "invalid"}[c] }

const (
	overloadReason = "messages come faster than they can be mapped, so the newest wins: " +
		"lower the sensor's rate or resolution, or raise voxel_size"
	lateReason = "transforms come so late that the queue overflows: publish them more often, or lower the sensor's rate"
)

// Statistics says what has become of a source's messages.
type Statistics struct {
	Received, Accepted, SkippedPoints uint64
	Dropped                           [NumDropCauses]uint64
	Reasons                           [NumDropCauses]string // Why the last of each cause was dropped.
	LastDrop                          string
	LastDropAt                        time.Time
}

// TotalDropped returns the number of messages dropped for any cause.
func (s *Statistics) TotalDropped() (total uint64) {
	for _, count := range s.Dropped {
		total += count
	}
	return total
}

// counters keeps a source's statistics, for any goroutine.
type counters struct {
	mu sync.Mutex
	Statistics
	// unexplained is set when the queue overflows behind a message that waits for TF. The
	// fate of that message tells whether TF is missing or only late.
	unexplained bool
}

func (c *counters) read() Statistics {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.Statistics
}

// receive counts a message, and those that it pushed out of the queue.
func (c *counters) receive(displaced int, waitingForTF bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.Received++
	if displaced > 0 && waitingForTF {
		c.Dropped[NoTransform] += uint64(displaced)
		c.unexplained = true
	} else {
		c.count(Overload, displaced, overloadReason)
	}
}

// skip counts messages that were passed over for a newer one.
func (c *counters) skip(messages int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.count(Overload, messages, overloadReason)
}

func (c *counters) accept(skippedPoints int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.Accepted++
	c.SkippedPoints += uint64(skippedPoints)
	if c.unexplained {
		c.explain(NoTransform, lateReason)
	}
}

// drop counts a message that could not be used.
func (c *counters) drop(err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if errors.As(err, new(*tf.LookupError)) || errors.Is(err, frames.ErrDuringLeap) {
		c.count(NoTransform, 1, err.Error())
	} else {
		c.count(Invalid, 1, err.Error())
	}
}

func (c *counters) count(cause DropCause, messages int, reason string) {
	if messages > 0 {
		c.Dropped[cause] += uint64(messages)
		c.explain(cause, reason)
	}
}

func (c *counters) explain(cause DropCause, reason string) {
	c.Reasons[cause], c.LastDrop, c.LastDropAt = reason, reason, time.Now()
	c.unexplained = c.unexplained && cause != NoTransform
}
