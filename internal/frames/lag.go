package frames

import (
	"cmp"
	"sync"
	"time"
)

// longestLag is more than any data is ever late by. A stamp farther off is by another clock.
const longestLag = time.Hour

// date says when a message was measured, so that late data counts as old data.
func (t *Tracker) date(p *Pose, h Header) {
	now, stamp := t.Now(), h.Stamp
	if p.Stamp, p.Measured = cmp.Or(stamp, h.Received.ROS), h.Received.Steady; stamp.IsZero() || h.Received.ROS.IsZero() {
		return
	}
	p.Lag = h.Received.ROS.Sub(stamp)
	if newest := t.newestTF(p.Frames, h.Frame); newest.IsZero() {
		if p.Lag > longestLag {
			p.Lag = 0
		}
	} else if !t.tfClock.isOurs(newest, now.ROS) {
		// As with a bag played without use_sim_time, the stamp can only be compared with TF's.
		p.Lag = newest.Sub(stamp) - now.Steady.Sub(h.Received.Steady)
	}
	p.Lag = max(0, p.Lag)
	p.Measured = p.Measured.Add(-p.Lag)
}

// newestTF returns the time up to which TF places a sensor, or else its robot. It is zero if neither moves.
func (t *Tracker) newestTF(c Choice, sensorFrame string) time.Time {
	_, ofSensor, _ := t.buffer.Lookup(c.Map.Name, sensorFrame, time.Time{})
	_, ofRobot, _ := t.buffer.Lookup(c.Map.Name, c.Base, time.Time{})
	return cmp.Or(ofSensor, ofRobot)
}

// tfClock tells TF that is late from TF that runs on another clock than the node's.
type tfClock struct {
	mu        sync.Mutex
	newest    time.Time
	wasInStep bool
}

// isOurs takes TF that has once been in step to be on the node's clock, until its time falls back.
func (c *tfClock) isOurs(newest, now time.Time) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	offset := now.Sub(newest).Abs()
	if c.newest.Sub(newest) > LeastJump || offset > longestLag {
		c.wasInStep = false
	}
	c.newest, c.wasInStep = newest, c.wasInStep || offset <= LeastJump
	return c.wasInStep
}
