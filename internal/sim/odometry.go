package sim

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// Drift says how a robot's odometry goes wrong. The zero value is exact.
// Like a filter with an IMU, the odometry knows the slope of the ground.
type Drift struct {
	Stretch  float64 // the share by which it overstates a distance
	Overturn float64 // the share by which it overstates a turn
	Veer     float64 // the turn that it invents for each metre
	Climb    float64 // the height that it invents for each metre
	Rocking  float64 // the largest tilt of the body on an uneven floor, which it does not notice
}

// RoughDrift draws the drift of one robot with wheel odometry and a cheap gyro. No error is
// ever drawn near zero: each lies between half its limit and the limit, with either sign.
func RoughDrift(rng *rand.Rand) Drift {
	upTo := func(limit float64) float64 { return math.Copysign(limit*(1+rng.Float64())/2, rng.Float64()-0.5) }
	return Drift{Stretch: upTo(0.02), Overturn: upTo(0.02), Veer: upTo(0.5 * degree), Climb: upTo(0.01), Rocking: upTo(0.5 * degree)}
}

// after returns the pose of the world in the odometry frame after a short move, given that pose before it.
func (d Drift) after(world tf.Transform, from, to Pose) tf.Transform {
	if d == (Drift{}) || from == to {
		return world
	}
	step, turn := from.toLocal(r2.Vec{X: to.X, Y: to.Y}), math.Remainder(to.Yaw-from.Yaw, 2*math.Pi)
	length := r2.Norm(step)
	step = r2.Scale(1+d.Stretch, step)
	believed := tf.FromRPY(r3.Vec{X: step.X, Y: step.Y, Z: d.Climb * length}, 0, 0, turn*(1+d.Overturn)+d.Veer*length)
	world = world.Mul(from.Transform()).Mul(believed).Mul(to.Transform().Inverse())
	return tf.FromRPY(world.Translation, 0, 0, world.Yaw()) // This keeps rounding errors from adding up.
}

// tilt returns how the body leans after driving some distance.
func (d Drift) tilt(travelled float64) tf.Transform {
	return tf.FromRPY(r3.Vec{}, d.Rocking*math.Sin(travelled/0.11), d.Rocking*math.Sin(travelled/0.07), 0)
}
