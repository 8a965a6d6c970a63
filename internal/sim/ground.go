package sim

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// Ramp is raised ground that a robot can drive on. It covers a rectangle of the floor,
// and its top runs from the height Z0 at X0 to Z1 at X1. Equal heights make a platform.
type Ramp struct{ X0, X1, Y0, Y1, Z0, Z1 float64 }

// Bounds returns the smallest box that holds the ramp.
func (r Ramp) Bounds() Box { return box(r.X0, r.X1, r.Y0, r.Y1, 0, max(r.Z0, r.Z1)) }

// Slope returns how much the top rises for each metre along x.
func (r Ramp) Slope() float64 { return (r.Z1 - r.Z0) / (r.X1 - r.X0) }

func (r Ramp) heightAt(x float64) float64 { return r.Z0 + r.Slope()*(x-r.X0) }

// Distance returns how far p, which is not below the floor, is from the ramp, or 0 if it is inside.
func (r Ramp) Distance(p r3.Vec) float64 {
	b, slope := r.Bounds(), r.Slope()
	within := func(x float64) float64 { return max(b.Min.X, min(x, b.Max.X)) }
	x := within(p.X)
	if above := p.Z - r.heightAt(p.X); p.Z > r.heightAt(x) {
		x = within(p.X + above*slope/(1+slope*slope)) // the foot of the perpendicular on the top
	}
	return r3.Norm(r3.Vec{X: p.X - x, Y: outside(p.Y, b.Min.Y, b.Max.Y), Z: max(0, p.Z-r.heightAt(x))})
}

// Ground returns the height of the floor or ramp at a place.
func (w *World) Ground(x, y float64) float64 {
	height := 0.0
	for _, r := range w.Ramps {
		if r.Bounds().Distance(r3.Vec{X: x, Y: y}) == 0 {
			height = max(height, r.heightAt(x))
		}
	}
	return height
}

// wheelOffset is how far each wheel is from the robot's middle, along x and along y.
const wheelOffset = 0.09

// wheels returns the ground's height under the front left, front right, rear left and rear right wheel.
func (w *World) wheels(p Pose) (heights [4]float64) {
	for i, corner := range [4]r2.Vec{{X: 1, Y: 1}, {X: 1, Y: -1}, {X: -1, Y: 1}, {X: -1, Y: -1}} {
		at := p.toWorld(r2.Scale(wheelOffset, corner))
		heights[i] = w.Ground(at.X, at.Y)
	}
	return heights
}

// Stand returns the pose of base_footprint for a robot at p, lifted and tilted by the ground under its wheels.
func (w *World) Stand(p Pose) tf.Transform {
	h := w.wheels(p)
	pitch := -math.Atan((h[0] + h[1] - h[2] - h[3]) / (4 * wheelOffset))
	roll := math.Atan((h[0] - h[1] + h[2] - h[3]) / (4 * wheelOffset) * math.Cos(pitch))
	return tf.FromRPY(r3.Vec{X: p.X, Y: p.Y, Z: (h[0] + h[1] + h[2] + h[3]) / 4}, roll, pitch, p.Yaw)
}

// stepBetween reports whether a wheel would meet the side of a ramp between two poses that are close together.
func (w *World) stepBetween(from, to Pose) bool {
	const highestStep = 0.02
	before, after := w.wheels(from), w.wheels(to)
	for i := range before {
		if math.Abs(after[i]-before[i]) > highestStep {
			return true
		}
	}
	return false
}
