package main

import (
	"math"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/rosgraph_msgs"
)

// tickRate is how often the robot moves and its pose is sent, as by the vendor's filter.
const tickRate = 30

// clock gives each tick its stamp: the node's time, or a simulated time that it sends on /clock.
type clock struct {
	period time.Duration // of a tick, on the wall clock
	next   func() time.Time
	stamps []time.Time // of the last second's ticks, oldest first
}

func newClock(out *outlets, s *settings) *clock {
	if !s.clock {
		return &clock{period: time.Second / tickRate, next: out.conn.Now}
	}
	// It starts from the present, since ROS takes a time of zero to mean none.
	topic, now := open[rosgraph_msgs.Clock](out, "/clock", streaming), time.Now().Truncate(time.Second)
	return &clock{period: seconds(1 / (tickRate * s.rate)), next: func() time.Time {
		now = now.Add(time.Second / tickRate)
		topic.send(&rosgraph_msgs.Clock{Clock: now})
		return now
	}}
}

func (c *clock) tick() { c.stamps = append(c.stamps[max(0, len(c.stamps)-tickRate):], c.next()) }

func (c *clock) now() time.Time { return c.ago(0) }

// ago returns the stamp of the tick some simulated seconds back. On a starved machine
// that is longer ago on the wall clock, and a scan's times must still agree with TF's.
func (c *clock) ago(simulated float64) time.Time {
	return c.stamps[max(0, len(c.stamps)-1-int(math.Round(simulated*tickRate)))]
}
