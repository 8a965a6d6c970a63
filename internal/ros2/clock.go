//go:build ros2 && cgo

package ros2

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/rosgraph_msgs"

	"github.com/unis/unis/internal/transport"
)

const useSimTime = "use_sim_time"

// clock is the wall clock or, under use_sim_time, the last message on /clock.
type clock struct {
	simulated  atomic.Bool
	tick       atomic.Pointer[time.Time]
	subscribed bool
}

func (c *conn) Now() time.Time {
	if !c.clock.simulated.Load() {
		// Stamps follow the wall clock when it jumps, so the monotonic reading must go.
		return time.Now().Round(0)
	}
	if tick := c.clock.tick.Load(); tick != nil {
		return *tick
	}
	return time.Time{}
}

// startClock takes use_sim_time out of the overrides and obeys it.
func (c *conn) startClock() error {
	value, given := c.overrides[useSimTime]
	delete(c.overrides, useSimTime)
	simulated, ok := value.(bool)
	if given && !ok {
		return fmt.Errorf("%s must be true or false, not %#v", useSimTime, value)
	}
	return c.useSimTime(simulated)
}

// useSimTime switches the clock. Its calls must not overlap.
func (c *conn) useSimTime(simulated bool) error {
	if simulated && !c.clock.subscribed {
		options := transport.SubscribeOptions{Depth: 1, Reliability: transport.BestEffort}
		_, err := transport.Subscribe(c, "/clock", options, func(m *rosgraph_msgs.Clock) { c.clock.tick.Store(&m.Clock) })
		if err != nil {
			return err
		}
		c.clock.subscribed = true
	}
	c.clock.simulated.Store(simulated)
	return nil
}
