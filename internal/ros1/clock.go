package ros1

import (
	"fmt"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/rosgraph_msgs"

	"github.com/unis/unis/internal/transport"
)

// useSimTime is a global parameter in ROS 1. A private one of that name overrides it, so
// that the same setting works on both versions.
const useSimTime = "use_sim_time"

// followClock subscribes to /clock if simulated time is asked for. As in every ROS 1
// client, that is settled at the start.
func (c *conn) followClock() error {
	setting := c.overrides[useSimTime]
	delete(c.overrides, useSimTime)
	switch setting {
	case nil, false:
		return nil
	case true:
		c.simTime.Store(new(time.Time))
		_, err := transport.Subscribe(c, "/clock", transport.SubscribeOptions{}, func(tick *rosgraph_msgs.Clock) {
			c.simTime.Store(&tick.Clock)
		})
		return err
	default:
		return fmt.Errorf("%s must be true or false, not %v", useSimTime, setting)
	}
}

func (c *conn) Now() time.Time {
	if simulated := c.simTime.Load(); simulated != nil {
		return *simulated
	}
	return time.Now()
}
