package frames

import (
	"fmt"
	"time"

	"github.com/unis/unis/internal/tf"
)

// awaitsSweep reports whether TF has reached a message's stamp, but not yet its last point.
func (t *Tracker) awaitsSweep(h Header, mapFrame string) bool {
	if h.SweepEnd <= 0 || t.Now().Jumps != h.Received.Jumps {
		return false
	}
	_, _, err := t.buffer.Lookup(mapFrame, h.Frame, h.Stamp.Add(h.SweepEnd))
	return isEarly(err)
}

// During returns the pose of a message's frame in the map's, at a time counted from its stamp.
func (t *Tracker) During(h Header, p Pose, since time.Duration) (tf.Transform, error) {
	at := h.Stamp.Add(since)
	if t.odometry.leapsDuring(h.Stamp.Add(min(since, 0)), h.Stamp.Add(max(since, 0))) {
		return tf.Transform{}, ErrDuringLeap
	}
	pose, _, err := t.buffer.Lookup(p.Frames.Map.Name, h.Frame, at)
	if err != nil {
		return pose, fmt.Errorf("TF did not cover the sweep: %w", err)
	}
	return pose, nil
}
