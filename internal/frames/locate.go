package frames

import (
	"errors"
	"fmt"
	"time"

	"github.com/unis/unis/internal/tf"
)

// Header says in which frame a sensor message is, and when it was measured and received.
type Header struct {
	Frame    string
	Stamp    time.Time
	Received Instant
}

// Timeouts bound how long a message waits for TF.
type Timeouts struct {
	// TF is the usual wait. Stall applies if it is longer, and TF links the message's
	// frame but has fallen behind.
	TF, Stall time.Duration
}

// Pose is where a sensor and its robot were when a message was stamped.
type Pose struct {
	Frames Choice
	Stamp  time.Time
	// Sensor and Robot are the poses of the message's frame and of the base frame in the map's.
	Sensor, Robot tf.Transform
	// Fixed says that the message was already moved into a frame that is fixed to the
	// ground, so its beams did not start at that frame's origin.
	Fixed bool
}

// Locate places a cloud or a scan that has waited for so long. If wait is above zero there
// is no result yet: ask again after that time, or when TF has changed.
func (t *Tracker) Locate(h Header, waited time.Duration, timeouts Timeouts) (p Pose, wait time.Duration, err error) {
	if h.Frame == "" {
		return p, 0, errors.New("header.frame_id is empty: set the sensor's frame in its driver")
	}
	if err := CheckName("header.frame_id", h.Frame); err != nil {
		return p, 0, err
	}
	p = Pose{Frames: t.Propose(h.Frame), Stamp: h.Stamp}
	if h.Stamp.IsZero() {
		p.Stamp = h.Received.ROS
	}
	var robotErr error
	if p.Sensor, _, err = t.buffer.Lookup(p.Frames.Map, h.Frame, h.Stamp); err == nil {
		p.Robot, _, robotErr = t.buffer.Lookup(p.Frames.Map, p.Frames.Base, h.Stamp)
	}
	if wait = t.timeoutFor(h, p.Frames, errors.Join(err, robotErr), timeouts) - waited; wait > 0 {
		return p, wait, nil
	}
	if robotErr != nil { // The robot's own transform is late, so its latest must do.
		p.Robot, _, err = t.buffer.Lookup(p.Frames.Map, p.Frames.Base, time.Time{})
	}
	p.Fixed = t.isFixed(h.Frame, p.Frames)
	return p, 0, withAdvice(err, h)
}

// timeoutFor returns how long in all a message may wait, given how its look-up went. It is 0
// if waiting would gain nothing.
func (t *Tracker) timeoutFor(h Header, c Choice, lookup error, timeouts Timeouts) time.Duration {
	switch {
	case t.Now().Jumps != h.Received.Jumps:
		return 0
	case c.Provisional && t.adopted.Load().Map == "":
		return timeouts.TF // The first message waits for an odometry frame, rather than start a provisional map.
	case !tf.NotYet(lookup):
		return 0
	case isEarly(lookup) && !h.Stamp.After(h.Received.ROS.Add(timeouts.TF)):
		// The message is not from the future, so TF itself has stalled. A large cloud can push
		// a transform out of Fast DDS's shared memory, and it is sent again only seconds later.
		return max(timeouts.TF, timeouts.Stall)
	default:
		return timeouts.TF
	}
}

// LocateFix is [Tracker.Locate] for a GPS fix. It places the robot rather than the antenna,
// which seldom has a transform. Many GPS set-ups have no TF at all, so a fix waits only for
// a robot that TF knows, and otherwise gets a pose without a map frame.
func (t *Tracker) LocateFix(h Header, waited time.Duration, timeouts Timeouts) (p Pose, wait time.Duration, err error) {
	if err := CheckName("header.frame_id", h.Frame); err != nil {
		return p, 0, err
	}
	p = Pose{Frames: *t.adopted.Load(), Stamp: h.Stamp}
	for _, frame := range append([]string{t.baseFrame, h.Frame}, baseFrames...) {
		if p.Frames.Map == "" { // Before the first cloud, use the odometry frame that the map will take.
			p.Frames.Map = t.odometryFor(frame)
		}
	}
	if p.Frames.Map == "" {
		return Pose{}, 0, nil
	}
	p.Robot, _, err = t.buffer.Lookup(p.Frames.Map, t.baseFor(p.Frames, h.Frame), h.Stamp)
	switch {
	case isEarly(err):
		return Pose{}, timeouts.TF - waited, nil
	case err != nil:
		return Pose{}, 0, nil //nolint:nilerr // The fix is worth keeping without the robot's position.
	}
	return p, 0, nil
}

// withAdvice adds what to do about a sensor message whose transform was not found.
func withAdvice(err error, h Header) error {
	failure, failed := errors.AsType[*tf.LookupError](err)
	if !failed {
		return err
	}
	advice := "this is harmless if TF has only just started"
	switch {
	case failure.Cause == tf.Unconnected:
		advice = "publish that transform (a mount takes a static_transform_publisher), or check map_frame and base_frame"
	case failure.Cause == tf.Loop:
		advice = "give each frame one parent"
	case failure.Offset.Abs() > LeastJump && h.Stamp.Sub(h.Received.ROS).Abs() > LeastJump:
		advice = "the sensor and TF keep different clocks: synchronise them, or set stamp_on_receipt"
	case failure.Cause == tf.TooNew:
		advice = "check that odometry is still published, or raise tf_stall_wait"
	}
	return fmt.Errorf("%w; %s", err, advice)
}
