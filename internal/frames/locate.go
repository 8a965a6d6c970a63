package frames

import (
	"cmp"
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
	// SensorFrame, if set, is where the beams started, though the message is in another frame.
	SensorFrame string
	// Organized says that the message has the layout that its sensor gave it, as a scan or an image has.
	Organized bool
	// SweepEnd is how long after the stamp the last point was measured, if they are to be de-skewed.
	SweepEnd time.Duration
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
	// Stamp is the message's, or when it came if it has none. TFStamp is the time of the
	// transforms, which is zero if the message has no stamp and none of them moves.
	Stamp, TFStamp time.Time
	// Measured is when the message was measured, on the clock of [Instant.Steady]. Lag is how long before its arrival that was.
	Measured time.Time
	Lag      time.Duration
	// Sensor and Robot are the poses of the message's frame and of the base frame in the map's.
	Sensor, Robot tf.Transform
	// Viewpoint is the pose of the header's SensorFrame, if it has one.
	Viewpoint *tf.Transform
	// Fixed says that the message was already moved into a frame that is fixed to the
	// ground, and nothing says where its beams started.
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
	p.Frames = t.Propose(cmp.Or(h.SensorFrame, h.Frame))
	mapFrame := p.Frames.Map.Name
	p.Sensor, p.TFStamp, err = t.buffer.Lookup(mapFrame, h.Frame, h.Stamp)
	if err == nil && h.SensorFrame != "" {
		p.Viewpoint = new(tf.Transform)
		*p.Viewpoint, p.TFStamp, err = t.buffer.Lookup(mapFrame, h.SensorFrame, h.Stamp)
	}
	robot, robotStamp, robotErr := t.buffer.Lookup(mapFrame, p.Frames.Base, h.Stamp)
	if wait = t.timeoutFor(h, p.Frames, cmp.Or(err, robotErr), timeouts) - waited; wait > 0 {
		return p, wait, nil
	}
	if err == nil && robotErr != nil { // The robot's own transform is late, so its latest must do.
		robot, _, err = t.buffer.Lookup(mapFrame, p.Frames.Base, time.Time{})
	}
	if err != nil {
		return p, 0, withAdvice(err, h)
	}
	p.Robot, p.TFStamp = robot, cmp.Or(p.TFStamp, robotStamp)
	if t.odometry.leapsDuring(p.TFStamp, p.TFStamp) {
		return p, 0, ErrDuringLeap
	}
	p.Fixed = p.Viewpoint == nil && t.isFixed(h, p.Frames)
	if wait = timeouts.TF - waited; wait > 0 && !p.Fixed && t.awaitsSweep(h, mapFrame) {
		return p, wait, nil
	}
	t.date(&p, h)
	return p, 0, nil
}

// timeoutFor returns how long in all a message may wait, given how its look-up went. It is 0
// if waiting would gain nothing.
func (t *Tracker) timeoutFor(h Header, c Choice, lookup error, timeouts Timeouts) time.Duration {
	switch {
	case t.Now().Jumps != h.Received.Jumps:
		return 0
	case c.Provisional && t.adopted.Load().Map.Name == "":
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
	p.Frames = *t.adopted.Load()
	mapFrame := &p.Frames.Map.Name
	for _, frame := range append([]string{t.baseFrame, h.Frame}, baseFrames...) {
		if *mapFrame == "" { // Before the first cloud, use the odometry frame that the map will take.
			*mapFrame = t.odometryFor(frame)
		}
	}
	p.Frames.Base = t.baseFor(p.Frames, h.Frame)
	robot, stamp, unplaced := t.buffer.Lookup(*mapFrame, p.Frames.Base, h.Stamp)
	// Until a scan has shown what a leap of the odometry meant, a position could be in either frame.
	leap, pending := t.PendingLeap()
	inDoubt := pending && stamp.After(leap.From) || t.odometry.leapsDuring(stamp, stamp)
	if wait = timeouts.TF - waited; wait > 0 && (isEarly(unplaced) || inDoubt) {
		return p, wait, nil
	}
	t.date(&p, h)
	if p.Robot = robot; *mapFrame == "" || unplaced != nil || inDoubt {
		*mapFrame, p.Robot = "", tf.Transform{}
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
