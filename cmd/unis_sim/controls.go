package main

import (
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/transport"
)

// commandLife is how long a velocity command holds in simulated time, so that a dead planner stops the robot.
const commandLife = 500 * time.Millisecond

// controls holds what other nodes last told the simulator. It is safe for concurrent use.
type controls struct {
	command atomic.Pointer[command]
	silent  atomic.Pointer[[]string]
}

type command struct {
	velocity sim.Velocity
	ticks    int // for how many it has been in force; only the simulation's goroutine counts them
}

// listen subscribes to cmd_vel, and to ~/silence, which names some of the sensors.
func (c *controls) listen(conn transport.Conn, sensors []string, log zerolog.Logger) error {
	_, err := transport.Subscribe(conn, "cmd_vel", transport.SubscribeOptions{}, func(m *geometry_msgs.Twist) {
		c.command.Store(&command{velocity: sim.Velocity{Forward: m.Linear.X, Left: m.Linear.Y, Turn: m.Angular.Z}})
	})
	if err != nil {
		return err
	}
	_, err = transport.Subscribe(conn, "~/silence", transport.SubscribeOptions{}, func(m *std_msgs.String) {
		names := strings.Fields(strings.ReplaceAll(m.Data, ",", " "))
		if slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(sensors, name) }) {
			log.Warn().Msgf("cannot silence %.80q: the sensors are %s", m.Data, strings.Join(sensors, ", "))
			return
		}
		c.silent.Store(&names)
		log.Info().Msgf("silent sensors: %.80v", names)
	})
	return err
}

// velocity returns the command in force, and whether there has ever been one. It is called once a tick.
func (c *controls) velocity() (v sim.Velocity, commanded bool) {
	last := c.command.Load()
	if last != nil && float64(last.ticks) < commandLife.Seconds()*tickRate {
		last.ticks++
		v = last.velocity
	}
	return v, last != nil
}

func (c *controls) silenced(sensor string) bool {
	names := c.silent.Load()
	return names != nil && slices.Contains(*names, sensor)
}
