package node

import (
	"sync"
	"time"
)

// leastJump is how far time must fall to count as a jump, rather than as a correction.
const leastJump = time.Second

// instant is one reading of the node's clock.
type instant struct {
	ros time.Time // It is zero under use_sim_time until /clock speaks.
	// steady is the time that has passed on that clock, leaving out its falls. Ages are
	// measured by it, so that a bag that loops makes none of them negative.
	steady time.Duration
}

// clock reads the node's time and notices when it falls back.
type clock struct {
	source   func() time.Time
	fellBack func(by time.Duration) // It is called before any reader sees the new time.

	mu   sync.Mutex
	last instant
}

func (c *clock) now() instant {
	c.mu.Lock()
	defer c.mu.Unlock()
	now, last := c.source(), c.last.ros
	if !last.IsZero() && !now.IsZero() {
		c.last.steady += max(0, now.Sub(last))
		// Round drops the monotonic reading, which would hide a step of the system's clock.
		if fall := last.Round(0).Sub(now); fall > leastJump {
			c.fellBack(fall)
		}
	}
	c.last.ros = now
	return c.last
}

// clockFellBack forgets the moving transforms, which now lie in the future and would
// be taken for the latest. The map sees the jump for itself.
func (n *node) clockFellBack(by time.Duration) {
	n.transforms.ResetMoving()
	n.stats.clockJumps.Add(1)
	n.warnings.warn("clock", "the clock fell back by %.1f s: moving transforms and the ages of points start afresh", by.Seconds())
}
