package frames

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// ErrDuringLeap refuses a message whose pose would be a blend of those before and after a leap.
var ErrDuringLeap = errors.New("it was stamped while the odometry leapt, so its pose is not known")

// Leap is a step of the odometry that the robot's motion so far does not explain. It may be a
// reset, but also a sparse key frame or a recording that loops.
type Leap struct {
	// From and To are the stamps of the transforms on either side.
	From, To time.Time
	// Carries are the motions that would carry a map across a reset: if the robot stood still
	// meanwhile, and if it kept its speed.
	Carries [2]tf.Transform
	// ToZero says that smooth motion ended at the frame's origin, as when a driver restarts.
	ToZero bool
	// Abrupt says that no robot can have made the step. Until it is judged, the map cannot be trusted.
	Abrupt bool
	// Distance and Angle are the size of the step.
	Distance, Angle float64

	child  string
	number int64 // How many abrupt leaps there had been, with this one.
}

// step is a size of motion, in metres or in radians.
type step struct{ distance, angle float64 }

var (
	leastLeap  = step{0.2, 0.3}
	abruptLeap = step{1, 1} // Within briefStep.
	nearZero   = step{0.1, 0.1}
)

const (
	// briefStep is the longest time between two transforms of odometry that is running.
	briefStep = 250 * time.Millisecond
	// smoothSteps is how many steps without a surprise make the motion smooth.
	smoothSteps = 3
)

func (s step) isExceededBy(t tf.Transform) bool {
	return r3.Norm(t.Translation) > s.distance || t.Angle() > s.angle
}

// watchOdometry looks for a leap in the link that places the robot in its odometry frame.
func (t *Tracker) watchOdometry(link tf.Link) {
	c, parent, child := *t.adopted.Load(), tf.FrameName(link.Parent), tf.FrameName(link.Child)
	if link.Static || !c.Settled() || parent != c.Map.Name && !IsOdometry(parent) || isWorld(parent) || IsOdometry(child) {
		return
	}
	pose, err := tf.New(link.Transform.Translation, link.Transform.Rotation)
	if err != nil || !slices.Contains(t.buffer.Lineage(t.baseFor(c, "")), child) {
		return
	}
	leap, leapt := t.odometry.follow(child, link.Stamp, pose)
	switch {
	case leapt && parent == c.Map.Name:
		t.odometry.record(leap)
	case leapt && leap.Abrupt:
		t.log.WarnThrottled("odometry", "the odometry in %s leapt by %.2f m. The map is in %s, so it is right only once localisation has followed",
			parent, leap.Distance, c.Map.Name)
	}
}

// PendingLeap returns the leap that has yet to be judged, if there is one.
func (t *Tracker) PendingLeap() (Leap, bool) {
	t.odometry.mu.Lock()
	defer t.odometry.mu.Unlock()
	return t.odometry.last, t.odometry.pending
}

// SettleLeap records that a leap has been judged. If the map moved across it, so do the transforms
// from before it, which keeps older scans and requests right.
func (t *Tracker) SettleLeap(leap Leap, carried *tf.Transform) {
	o := &t.odometry
	o.mu.Lock()
	defer o.mu.Unlock()
	if carried != nil {
		t.buffer.Rebase(leap.child, leap.To, *carried)
	}
	o.judged = max(o.judged, leap.number)
	if o.last.To.Equal(leap.To) {
		o.pending = false
	} else if carried != nil && o.last.From.Equal(leap.From) { // Another was merged with it meanwhile.
		o.last.Carries = [2]tf.Transform{o.last.Carries[0].Mul(carried.Inverse()), o.last.Carries[1].Mul(carried.Inverse())}
	}
}

// AbruptLeaps returns how many there have been, without waiting.
func (t *Tracker) AbruptLeaps() int64 { return t.odometry.abrupt.Load() }

// JudgedLeaps returns how many of those have been judged.
func (t *Tracker) JudgedLeaps() int64 {
	t.odometry.mu.Lock()
	defer t.odometry.mu.Unlock()
	return t.odometry.judged
}

// odometry follows one link, and keeps its last leap.
type odometry struct {
	abrupt atomic.Int64

	mu sync.Mutex
	trail
	last    Leap
	pending bool
	judged  int64
}

// trail is the recent motion of a link.
type trail struct {
	child  string
	stamp  time.Time
	pose   tf.Transform
	motion tf.Transform  // The last step, in the child's frame.
	period time.Duration // How long that took, or 0 if there was none.
	smooth int           // The steps since the last surprise.
}

// follow takes the next pose, and reports whether the step to it was a leap.
func (o *odometry) follow(child string, stamp time.Time, pose tf.Transform) (leap Leap, leapt bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	was, elapsed := o.trail, stamp.Sub(o.stamp)
	if child != was.child || elapsed < -LeastJump { // A recording that loops keeps its map as it is.
		o.restart(trail{child: child, stamp: stamp, pose: pose})
		return leap, false
	} else if elapsed <= 0 {
		return leap, false
	}
	motion, gap := was.pose.Inverse().Mul(pose), elapsed > briefStep && elapsed > 3*was.period
	coasting := was.pose
	if was.period > 0 && !gap {
		coasting = was.pose.Mul(tf.Interpolate(tf.Transform{}, was.motion, min(3, float64(elapsed)/float64(was.period))))
	}
	o.trail = trail{child, stamp, pose, motion, elapsed, was.smooth + 1}
	if !leastLeap.isExceededBy(motion) || !leastLeap.isExceededBy(coasting.Inverse().Mul(pose)) {
		return leap, false
	}
	o.smooth = 0

	wasSmooth, atZero := was.smooth >= smoothSteps, !nearZero.isExceededBy(pose)
	leap = Leap{
		From: was.stamp, To: stamp, child: child,
		Carries:  [2]tf.Transform{pose.Mul(was.pose.Inverse()), pose.Mul(coasting.Inverse())},
		ToZero:   atZero && wasSmooth,
		Distance: r3.Norm(motion.Translation), Angle: motion.Angle(),
	}
	leap.Abrupt = leap.ToZero || wasSmooth && elapsed <= briefStep && abruptLeap.isExceededBy(motion)
	if leap.Abrupt {
		o.motion, o.period = was.motion, was.period // The robot itself goes on as it did.
	}
	// Key frames at a steady, slow rate surprise all the time, and a robot may drive on through a gap in TF.
	return leap, atZero || wasSmooth && (elapsed <= briefStep || gap && was.rangeIn(elapsed).isExceededBy(motion))
}

// rangeIn returns how far the robot may have gone in a time, at somewhat more than its last speed.
func (t *trail) rangeIn(elapsed time.Duration) step {
	steps := 1.5 * float64(elapsed) / float64(t.period)
	return step{leastLeap.distance + steps*r3.Norm(t.motion.Translation), leastLeap.angle + steps*t.motion.Angle()}
}

// record makes a leap the pending one. An abrupt one that was still pending becomes part of it.
func (o *odometry) record(leap Leap) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if earlier := o.last; o.pending && earlier.Abrupt {
		leap.From, leap.Abrupt, leap.ToZero = earlier.From, true, leap.ToZero || earlier.ToZero
		leap.Carries = [2]tf.Transform{leap.Carries[0].Mul(earlier.Carries[0]), leap.Carries[1].Mul(earlier.Carries[1])}
	}
	if leap.Abrupt {
		o.abrupt.Add(1)
	}
	leap.number = o.abrupt.Load()
	o.last, o.pending = leap, true
}

// leapsDuring reports whether a span of time reaches into the last abrupt leap.
func (o *odometry) leapsDuring(from, to time.Time) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.last.Abrupt && to.After(o.last.From) && from.Before(o.last.To)
}

func (o *odometry) forget() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.restart(trail{})
}

func (o *odometry) restart(from trail) {
	o.trail, o.last, o.pending, o.judged = from, Leap{}, false, o.abrupt.Load()
}
