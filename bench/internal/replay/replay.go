// Package replay runs the node's own path from a message to the map, without ROS, so that
// benchmarks time and score what a robot runs.
package replay

import (
	"fmt"
	"maps"
	"time"

	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/mapper"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/sensor"
	"github.com/unis/unis/internal/tf"
)

// Node is a map with one sensor, on one thread and on a recording's clock.
type Node struct {
	*mapper.Mapper
	tracker  *frames.Tracker
	pipeline *sensor.Pipeline
	now      time.Time
}

// New returns an empty map for a sensor of one of the types in [config]. The parameters
// override the node's defaults.
func New(sensorType string, parameters map[string]any) (*Node, error) {
	overrides := map[string]any{"workers": int64(1), "cloud_topics": "", "scan_topics": "", sensorType + "_topics": "sensor"}
	maps.Copy(overrides, parameters)
	c, unknown, err := config.New(overrides)
	if err != nil {
		return nil, err
	}
	if len(unknown) > 0 {
		return nil, fmt.Errorf("%s", unknown[0])
	}
	n, cfg, log := new(Node), config.NewLive(c), monitor.NewLog(zerolog.Nop())
	n.tracker = frames.New(c.BaseFrame, func() time.Time { return n.now }, log)
	if n.Mapper, err = mapper.New(cfg, n.tracker, log); err != nil {
		return nil, err
	}
	n.pipeline = sensor.NewPipeline(0, cfg, n.tracker, n.Mapper)
	return n, nil
}

// Place tells TF where a frame is in the odometry frame at a time.
func (n *Node) Place(frame string, at time.Time, pose tf.Transform) {
	n.tracker.Add(tf.Link{Parent: "odom", Child: frame, Stamp: at, Transform: pose})
}

// SetClock sets the node's time. It comes before the transforms and the message of that time.
func (n *Node) SetClock(now time.Time) { n.now = now }

// Map takes a message from the sensor into the map.
func (n *Node) Map(message any) error { return n.pipeline.Map(message) }
