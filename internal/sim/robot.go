package sim

import (
	"math"

	"github.com/unis/unis/internal/tf"
)

const (
	// longestStep is short enough that the robot cannot jump over the thinnest solid.
	longestStep = 0.02

	// courtesy is the gap at which a walker waits for the robot rather than step nearer.
	courtesy = 0.3

	// longestWait is how long a walker waits before turning back.
	longestWait = 1.0

	// parted is the gap beyond which the next touch counts as a new contact.
	parted = 0.05
)

// Robot is a chassis that drives in a world and cannot pass through things.
//
// Walkers wait when it is in their way, as people do, and then turn back. So every
// contact is the robot's own doing. Set World and Chassis; the rest starts from zero.
type Robot struct {
	World   *World
	Chassis Chassis
	Drift   Drift

	Time       float64
	Pose       Pose
	Velocity   Velocity // what it really did in the last step
	Contacts   int      // how many times it has run into something
	WalkerTime float64  // the time to sense the world at, which stands still while walkers wait and runs backwards once they turn

	touching        bool
	waited          float64 // how long the walkers have been waiting
	turned          bool    // whether they are retracing their steps
	travelled       float64
	worldInOdometry tf.Transform
	history         []State // oldest first, without the present
}

// Drive advances the simulation by dt, with the robot trying to move at v.
func (r *Robot) Drive(v Velocity, dt float64) {
	steps := math.Ceil(dt / longestStep)
	for range int(steps) {
		r.remember()
		r.Time += dt / steps
		r.moveWalkers(dt / steps)
		r.moveRobot(r.Chassis.drive.limit(v), dt/steps)
	}
}

func (r *Robot) moveWalkers(dt float64) {
	_, now := r.World.Gap(r.Chassis, r.Pose, r.WalkerTime)
	later := r.WalkerTime + dt
	if r.turned {
		later = r.WalkerTime - dt
	}
	if _, next := r.World.Gap(r.Chassis, r.Pose, later); next >= min(now, courtesy) {
		r.WalkerTime, r.waited = later, 0
	} else if r.waited += dt; r.waited >= longestWait {
		r.turned, r.waited = !r.turned, 0
	}
}

func (r *Robot) moveRobot(v Velocity, dt float64) {
	next := r.Pose.after(v, dt)
	still, walker := r.World.Gap(r.Chassis, next, r.WalkerTime)
	if gap := min(still, walker); gap > 0 && !r.World.stepBetween(r.Pose, next) {
		r.moveTo(next)
		r.Velocity, r.touching = v, r.touching && gap < parted
		return
	}
	if !r.touching {
		r.Contacts++
	}
	r.Velocity, r.touching = Velocity{}, true
}

func (r *Robot) moveTo(next Pose) {
	r.worldInOdometry = r.Drift.after(r.worldInOdometry, r.Pose, next)
	r.travelled += math.Hypot(next.X-r.Pose.X, next.Y-r.Pose.Y)
	r.Pose = next
}
