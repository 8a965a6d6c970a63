package sim

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// The speeds that the simulated motors reach. They are not the vendor's figures.
const (
	topSpeed = 1.2
	topTurn  = 3.0
)

// tightestTurn is the radius of the smallest circle that mini_akm can steer.
const tightestTurn = 0.35

// Pose is a place and a heading on the floor.
type Pose struct{ X, Y, Yaw float64 }

// Transform returns the pose of base_footprint in the world.
func (p Pose) Transform() tf.Transform { return tf.FromRPY(r3.Vec{X: p.X, Y: p.Y}, 0, 0, p.Yaw) }

func (p Pose) toWorld(local r2.Vec) r2.Vec {
	return r2.Add(r2.Vec{X: p.X, Y: p.Y}, r2.Rotate(local, p.Yaw, r2.Vec{}))
}

func (p Pose) toLocal(world r2.Vec) r2.Vec {
	return r2.Rotate(r2.Sub(world, r2.Vec{X: p.X, Y: p.Y}), -p.Yaw, r2.Vec{})
}

// after returns the pose that a steady velocity leads to. It follows the arc exactly,
// so the result does not depend on how time is cut into steps.
func (p Pose) after(v Velocity, dt float64) Pose {
	half, chord := v.Turn*dt/2, dt
	if half != 0 {
		chord *= math.Sin(half) / half
	}
	end := Pose{p.X, p.Y, p.Yaw + half}.toWorld(r2.Vec{X: v.Forward * chord, Y: v.Left * chord})
	return Pose{end.X, end.Y, math.Remainder(p.Yaw+2*half, 2*math.Pi)}
}

// Velocity is a motion in the robot's own frame, per second.
type Velocity struct{ Forward, Left, Turn float64 }

// drive is a kind of running gear.
type drive int

const (
	holonomic    drive = iota // mecanum or omni wheels, which also slide sideways
	differential              // turns on the spot
	ackermann                 // steers like a car
)

// limit returns as much of a velocity as the drive can do. One that is not finite stops it.
func (d drive) limit(v Velocity) Velocity {
	if sum := v.Forward + v.Left + v.Turn; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return Velocity{}
	}
	clamp := func(value, bound float64) float64 { return max(-bound, min(value, bound)) }
	v = Velocity{clamp(v.Forward, topSpeed), clamp(v.Left, topSpeed), clamp(v.Turn, topTurn)}
	if d != holonomic {
		v.Left = 0
	}
	if d == ackermann {
		v.Turn = clamp(v.Turn, math.Abs(v.Forward)/tightestTurn)
	}
	return v
}
