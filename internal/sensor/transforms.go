package sensor

import (
	"fmt"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/tf2_msgs"

	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/rosgeom"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/internal/transport"
)

// transformQueue is how many TF messages the middleware may hold, as in tf2.
const transformQueue = 100

// followTransforms feeds the tracker from /tf and /tf_static.
func followTransforms(conn transport.Conn, tracker *frames.Tracker, log *monitor.Log) error {
	for topic, options := range map[string]transport.SubscribeOptions{
		"/tf":        {Depth: transformQueue},
		"/tf_static": {Depth: transformQueue, Latched: true, Reliability: transport.Reliable},
	} {
		handle := func(m *tf2_msgs.TFMessage) { log.Guard(topic, func() { addTransforms(tracker, m, options.Latched) }) }
		if _, err := transport.Subscribe(conn, topic, options, handle); err != nil {
			return fmt.Errorf("subscribing to %s: %w", topic, err)
		}
	}
	return nil
}

func addTransforms(tracker *frames.Tracker, m *tf2_msgs.TFMessage, static bool) {
	for _, t := range m.Transforms {
		tracker.Add(tf.Link{
			Parent:    t.Header.FrameId,
			Child:     t.ChildFrameId,
			Stamp:     t.Header.Stamp,
			Static:    static,
			Transform: rosgeom.Transform(t.Transform),
		})
	}
}
