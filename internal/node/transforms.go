package node

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/tf2_msgs"

	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/internal/transport"
)

// transformQueue is how many TF messages the middleware may hold, as in tf2.
const transformQueue = 100

// followTransforms feeds the transform buffer from /tf and /tf_static.
func (n *node) followTransforms(conn transport.Conn) error {
	for topic, options := range map[string]transport.SubscribeOptions{
		"/tf":        {Depth: transformQueue},
		"/tf_static": {Depth: transformQueue, Latched: true, Reliability: transport.Reliable},
	} {
		handle := func(m *tf2_msgs.TFMessage) { n.guarded(topic, func() { n.addTransforms(m, options.Latched) }) }
		if _, err := transport.Subscribe(conn, topic, options, handle); err != nil {
			return fmt.Errorf("subscribing to %s: %w", topic, err)
		}
	}
	return nil
}

func (n *node) addTransforms(m *tf2_msgs.TFMessage, static bool) {
	n.clock.now() // A jump must be noticed first, or its reset would take these with it.
	for _, t := range m.Transforms {
		err := n.transforms.Set(tf.Link{
			Parent:    t.Header.FrameId,
			Child:     t.ChildFrameId,
			Stamp:     t.Header.Stamp,
			Static:    static,
			Transform: transformOf(t.Transform),
		})
		if err != nil {
			n.stats.rejectedTransforms.Add(1)
			n.warnings.warn("transform", "ignored a transform: %v", err)
		}
	}
}

// awaitTransform looks up a request's frame. A request stamped with the present is a
// little ahead of TF, so it may wait for up to tf_wait. Other failures return at once.
func (n *node) awaitTransform(ctx context.Context, target, source string, at time.Time) (tf.Transform, time.Time, error) {
	var timeout <-chan time.Time
	for {
		changed := n.transforms.Changed()
		t, used, err := n.transforms.Lookup(target, source, at)
		if !isEarly(err) {
			return t, used, err
		}
		if timeout == nil {
			timeout = time.After(seconds(n.config.Load().TFWait))
		}
		select {
		case <-changed:
			continue
		case <-timeout:
		case <-ctx.Done():
		}
		return t, used, err
	}
}

// isEarly reports whether a lookup failed only because its time is a little ahead of TF.
func isEarly(err error) bool {
	failure, failed := errors.AsType[*tf.LookupError](err)
	return failed && failure.Cause == tf.TooNew && failure.NotYet()
}

// adviceOn says what to do about a sensor message whose transform was not found.
func adviceOn(failure *tf.LookupError, a arrival) string {
	skew := a.stamp.Sub(a.at.ros).Abs()
	switch {
	case failure.Cause == tf.Unconnected:
		return "publish that transform (a mount takes a static_transform_publisher), or check map_frame and base_frame"
	case failure.Cause == tf.Loop:
		return "give each frame one parent"
	case failure.Offset.Abs() > leastJump && skew > leastJump:
		return "the sensor and TF keep different clocks: synchronise them, or set stamp_on_receipt"
	case failure.Cause == tf.TooNew:
		return "check that odometry is still published, or raise tf_stall_wait"
	default:
		return "this is harmless if TF has only just started"
	}
}
