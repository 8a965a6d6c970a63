package sim

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// World is an endless floor at z = 0 and what stands on it. The zero value is bare.
type World struct {
	Boxes     []Box
	Cylinders []Cylinder
	Walkers   []Walker
	Ramps     []Ramp
	Dark      []Dark
}

// Dark is a region whose surfaces, the floor included, reflect badly, as black cloth and
// glass do. They still hide what is behind them. Make it a little larger than what it covers.
type Dark struct {
	Region Box
	Range  float64 // a sensor that is farther away gets no return; with 0, none ever does
}

// DistanceToStill returns how far p is from the nearest thing that does not move,
// the ground included. It is 0 inside a solid and below the floor.
func (w *World) DistanceToStill(p r3.Vec) float64 {
	nearest := max(p.Z, 0)
	for _, b := range w.Boxes {
		nearest = min(nearest, b.Distance(p))
	}
	for _, c := range w.Cylinders {
		nearest = min(nearest, c.Distance(p))
	}
	for _, r := range w.Ramps {
		nearest = min(nearest, r.Distance(p))
	}
	return nearest
}

// DistanceToWalker returns how far p is from the nearest walker at time t, or +Inf
// if there is none.
func (w *World) DistanceToWalker(p r3.Vec, t float64) float64 {
	nearest := math.Inf(1)
	for _, walker := range w.Walkers {
		nearest = min(nearest, walker.At(t).Distance(p))
	}
	return nearest
}

// Cast returns the distance to the first surface along a unit direction at time t,
// or +Inf if there is none. It prepares the whole world for one ray, so it suits
// checks rather than sensors.
func (w *World) Cast(from, direction r3.Vec, t float64) float64 {
	return w.seenFrom(from, t, math.Inf(1)).cast(direction)
}

// Gap returns the horizontal gap at time t between a chassis and the nearest still
// solid, and the nearest walker. It is 0 on contact and +Inf if there is none.
// What the robot passes under, such as a table top, does not count, nor does a ramp.
func (w *World) Gap(c Chassis, at Pose, t float64) (still, walker float64) {
	lift := r3.Vec{Z: w.Ground(at.X, at.Y)}
	body := placedBox{Box{r3.Add(c.Body.Min, lift), r3.Add(c.Body.Max, lift)}, at}
	still, walker = math.Inf(1), math.Inf(1)
	for _, b := range w.Boxes {
		still = min(still, body.gapToBox(b))
	}
	for _, cylinder := range w.Cylinders {
		still = min(still, body.gapToCylinder(cylinder))
	}
	for _, person := range w.Walkers {
		walker = min(walker, body.gapToCylinder(person.At(t)))
	}
	return still, walker
}
