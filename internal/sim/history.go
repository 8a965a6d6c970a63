package sim

import (
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/unis/unis/internal/tf"
)

// historyLength is how many seconds of its past a robot keeps, for scans that take time.
const historyLength = 1.0

// State is where a robot and the walkers are at one time.
type State struct {
	Time, WalkerTime float64
	Base             tf.Transform // the true pose of base_footprint in the world
	Odometry         tf.Transform // the pose that the robot believes it has, and would send on TF
}

// Now returns the present state.
func (r *Robot) Now() State {
	standing := r.World.Stand(r.Pose)
	return State{r.Time, r.WalkerTime, standing.Mul(r.Drift.tilt(r.travelled)), r.worldInOdometry.Mul(standing)}
}

// WorldInOdometry returns the pose of the world in the odometry's frame, which is all the drift so far.
func (r *Robot) WorldInOdometry() tf.Transform { return r.worldInOdometry }

// At returns the state at a time within the last second. Other times give the nearest state that is known.
func (r *Robot) At(time float64) State { return r.past(r.Now(), time) }

func (r *Robot) past(now State, time float64) State {
	next := sort.Search(len(r.history), func(i int) bool { return r.history[i].Time > time })
	after := now
	if next < len(r.history) {
		after = r.history[next]
	}
	if next == 0 || time >= now.Time {
		return after
	}
	before := r.history[next-1]
	share := (time - before.Time) / (after.Time - before.Time)
	return State{
		Time:       time,
		WalkerTime: before.WalkerTime + share*(after.WalkerTime-before.WalkerTime),
		Base:       tf.Interpolate(before.Base, after.Base, share),
		Odometry:   tf.Interpolate(before.Odometry, after.Odometry, share),
	}
}

// remember is called before each step.
func (r *Robot) remember() {
	r.history = slices.DeleteFunc(r.history, func(s State) bool { return s.Time < r.Time-historyLength || s.Time >= r.Time })
	r.history = append(r.history, r.Now())
}

// Path returns the way that a sensor on the robot has taken in the period that ends now.
func (r *Robot) Path(mount tf.Transform, period float64) Path {
	now := r.Now()
	return func(elapsed float64) (float64, tf.Transform) {
		then := r.past(now, now.Time-period+elapsed)
		return then.WalkerTime, then.Base.Mul(mount)
	}
}

// Scan appends to dst the turn that the robot's lidar has just finished. Its first beam
// left at the robot's Time less the lidar's Period, which is the stamp that a driver gives it.
func (r *Robot) Scan(dst []float32, l Lidar, rng *rand.Rand) []float32 {
	return l.Sweep(dst, r.World, r.Path(r.Chassis.LaserAt(Pose{}), l.Period), rng)
}

// Capture appends to dst what the robot's camera sees now.
func (r *Robot) Capture(dst [][3]float32, c Camera, rng *rand.Rand) [][3]float32 {
	return c.Capture(dst, r.World, r.WalkerTime, r.Now().Base.Mul(r.Chassis.CameraAt(Pose{})), rng)
}
