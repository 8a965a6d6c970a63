package frames

import (
	"sync"
	"time"
)

// LeastJump is how far time must fall to count as a jump, rather than as a correction.
const LeastJump = time.Second

// Instant is one reading of the node's clock.
type Instant struct {
	// ROS is the node's time. It is zero under use_sim_time until /clock speaks.
	ROS time.Time
	// Steady moves with that time, but leaves out its falls. Ages are measured by it, so
	// that a bag that loops makes none of them negative.
	Steady time.Time
	// Jumps counts the falls so far.
	Jumps int
}

// clock reads the node's time and notices when it falls back.
type clock struct {
	source   func() time.Time
	fellBack func(by time.Duration) // It is called before any reader sees the new time.

	mu   sync.Mutex
	last Instant
}

func (c *clock) now() Instant {
	c.mu.Lock()
	defer c.mu.Unlock()
	now, last := c.source(), c.last.ROS
	if !last.IsZero() && !now.IsZero() {
		c.last.Steady = c.last.Steady.Add(max(0, now.Sub(last)))
		// Round drops the monotonic reading, which would hide a step of the system's clock.
		if fall := last.Round(0).Sub(now); fall > LeastJump {
			c.last.Jumps++
			c.fellBack(fall)
		}
	}
	c.last.ROS = now
	return c.last
}
