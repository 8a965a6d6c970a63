package livemap

import "time"

const (
	// tick is the unit of the points' times. They are kept in 32 bits, so a point unseen
	// for 497 days looks new again, which can only happen with no MaxAge.
	tick = 10 * time.Millisecond
	// A larger step forward than this is a clock being set, as when a robot with no
	// battery clock finds the network, or simulated time begins.
	forwardJump = time.Hour
)

// clock turns the node's time into ticks that only go forward.
type clock struct {
	last    time.Time
	elapsed time.Duration
	// After a restart, ages count from it at the earliest.
	jumped   bool
	jumpedAt time.Duration
	// Points seen before this time may have come from a file, and not from today's sensors.
	liveFrom time.Duration
}

func (c *clock) advance(now time.Time) {
	switch step := now.Sub(c.last); {
	case step < 0:
		return
	case step <= forwardJump:
		c.elapsed += step
	}
	c.last = now
}

func (c *clock) restart() { c.jumped, c.jumpedAt = true, c.elapsed }

func (c *clock) now() uint32 { return uint32(c.elapsed / tick) }

// age returns how long ago the tick seen was.
func (c *clock) age(seen uint32) time.Duration {
	age := time.Duration(c.now()-seen) * tick
	if c.jumped {
		return min(age, c.elapsed-c.jumpedAt)
	}
	return age
}

// parked returns the age, in ticks, below which a point was seen by a sensor that has stood
// still for the given time.
func (c *clock) parked(still time.Duration) uint32 {
	if still <= 0 {
		return 0
	}
	return uint32(min(still+2*tick, c.elapsed+tick-c.liveFrom) / tick)
}

// ago returns the tick that was some seconds ago, but no more than a year.
func (c *clock) ago(seconds float32) uint32 {
	const year = 365 * 24 * 3600
	return c.now() - uint32(float64(min(seconds, year))/tick.Seconds()+0.5)
}
