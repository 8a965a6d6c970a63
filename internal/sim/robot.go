package sim

import "math"

const (
	// longestStep is short enough that the robot cannot jump over the thinnest solid.
	longestStep = 0.02

	// courtesy is the gap at which a walker waits for the robot rather than step nearer.
	courtesy = 0.3

	// parted is the gap beyond which the next touch counts as a new contact.
	parted = 0.05
)

// Robot is a chassis that drives in a world and cannot pass through things.
//
// Walkers wait when it is in their way, as people do, so every contact is the
// robot's own doing. Set World and Chassis; the rest starts from zero.
type Robot struct {
	World   *World
	Chassis Chassis

	Pose       Pose
	Velocity   Velocity // what it really did in the last step
	Contacts   int      // how many times it has run into something
	WalkerTime float64  // the time to sense the world at, which stands still while walkers wait

	touching bool
}

// Drive advances the simulation by dt, with the robot trying to move at v.
func (r *Robot) Drive(v Velocity, dt float64) {
	steps := math.Ceil(dt / longestStep)
	for range int(steps) {
		r.moveWalkers(dt / steps)
		r.moveRobot(r.Chassis.drive.limit(v), dt/steps)
	}
}

func (r *Robot) moveWalkers(dt float64) {
	_, now := r.World.Gap(r.Chassis, r.Pose, r.WalkerTime)
	if _, next := r.World.Gap(r.Chassis, r.Pose, r.WalkerTime+dt); next >= min(now, courtesy) {
		r.WalkerTime += dt
	}
}

func (r *Robot) moveRobot(v Velocity, dt float64) {
	next := r.Pose.after(v, dt)
	still, walker := r.World.Gap(r.Chassis, next, r.WalkerTime)
	if gap := min(still, walker); gap > 0 {
		r.Pose, r.Velocity = next, v
		r.touching = r.touching && gap < parted
		return
	}
	if !r.touching {
		r.Contacts++
	}
	r.Velocity, r.touching = Velocity{}, true
}
