package sim

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// view is a world at one moment, arranged for casting many rays from one place.
type view struct {
	from    r3.Vec // that place
	dark    []Dark
	targets []target // nearest first
}

// target is a solid, in coordinates whose origin is where the rays start.
type target struct {
	centre, half r3.Vec  // of its bounding box
	round        bool    // whether it is the cylinder within that box
	slope, above float64 // for a ramp: its rise along x, and the height of its top's plane where the rays start
	distance     float64 // to that box
}

// seenFrom returns the view of everything within reach of a place at time t.
func (w *World) seenFrom(from r3.Vec, t, reach float64) *view {
	v := &view{from: from, dark: w.Dark, targets: make([]target, 0, len(w.Boxes)+len(w.Cylinders)+len(w.Walkers)+len(w.Ramps))}
	add := func(b Box, shape target) {
		if distance := b.Distance(from); distance <= reach {
			shape.centre, shape.half, shape.distance = r3.Sub(b.Centre(), from), r3.Scale(0.5, b.Size()), distance
			v.targets = append(v.targets, shape)
		}
	}
	for _, b := range w.Boxes {
		add(b, target{})
	}
	for _, c := range w.Cylinders {
		add(c.Bounds(), target{round: true})
	}
	for _, walker := range w.Walkers {
		add(walker.At(t).Bounds(), target{round: true})
	}
	for _, r := range w.Ramps {
		add(r.Bounds(), target{slope: r.Slope(), above: r.heightAt(from.X) - from.Z})
	}
	slices.SortFunc(v.targets, func(a, b target) int { return cmp.Compare(a.distance, b.distance) })
	return v
}

// narrow makes v the part of whole that meets a half plane: the one that holds the
// axis and extends from it towards ahead. The rays of one column of a sensor lie in
// such a half plane, so each of them has only a few solids to try.
func (v *view) narrow(whole *view, axis, ahead r3.Vec) {
	v.from, v.dark, v.targets = whole.from, whole.dark, v.targets[:0]
	across := r3.Cross(axis, ahead)
	absAcross, absAhead := abs(across), abs(ahead)
	for i := range whole.targets {
		t := &whole.targets[i]
		if math.Abs(r3.Dot(across, t.centre)) <= r3.Dot(absAcross, t.half) && r3.Dot(ahead, t.centre) >= -r3.Dot(absAhead, t.half) {
			v.targets = append(v.targets, *t)
		}
	}
}

// sense is cast as a sensor has it: a dark surface gives +Inf too.
func (v *view) sense(direction r3.Vec) float64 {
	distance := v.cast(direction)
	for i := range v.dark {
		if d := &v.dark[i]; distance > d.Range && d.Region.holds(r3.Add(v.from, r3.Scale(distance, direction))) {
			return math.Inf(1)
		}
	}
	return distance
}

// cast returns the distance to the first surface along a unit direction, or +Inf.
func (v *view) cast(direction r3.Vec) float64 {
	inverse := r3.Vec{X: 1 / direction.X, Y: 1 / direction.Y, Z: 1 / direction.Z}
	nearest := math.Inf(1)
	if direction.Z < 0 {
		nearest = -v.from.Z * inverse.Z
	}
	for i := range v.targets {
		t := &v.targets[i]
		if t.distance >= nearest {
			break
		}
		inside := stretch{0, nearest}.withinSlab(t.centre.Z, t.half.Z, inverse.Z)
		if inside.empty() {
			continue
		}
		inside = inside.withinSlab(t.centre.X, t.half.X, inverse.X).withinSlab(t.centre.Y, t.half.Y, inverse.Y)
		if t.round && !inside.empty() {
			inside = inside.withinCircle(t.centre, t.half.X, direction)
		}
		if t.slope != 0 {
			inside = inside.below(t.above, direction.Z-t.slope*direction.X)
		}
		if !inside.empty() {
			nearest = inside.from
		}
	}
	return nearest
}

// stretch is a part of a ray, by distance from its start.
type stretch struct{ from, to float64 }

func (s stretch) empty() bool { return s.from > s.to }

// within avoids min and max, which are slow on floats.
func (s stretch) within(from, to float64) stretch {
	if from > s.from {
		s.from = from
	}
	if to < s.to {
		s.to = to
	}
	return s
}

// withinSlab keeps the part whose coordinate on one axis is within half of centre.
func (s stretch) withinSlab(centre, half, inverseDirection float64) stretch {
	if inverseDirection < 0 {
		half = -half
	}
	return s.within((centre-half)*inverseDirection, (centre+half)*inverseDirection)
}

// below keeps the part under a plane that lies some height above the ray's start,
// where the ray gains on the plane by rise for each metre.
func (s stretch) below(height, rise float64) stretch {
	if rise < 0 {
		return s.within(height/rise, math.Inf(1))
	}
	return s.within(0, height/math.Abs(rise))
}

// withinCircle keeps the part that is within radius of centre, seen from above.
func (s stretch) withinCircle(centre r3.Vec, radius float64, direction r3.Vec) stretch {
	nothing := stretch{1, 0}
	level := direction.X*direction.X + direction.Y*direction.Y
	if level == 0 {
		if math.Hypot(centre.X, centre.Y) > radius {
			return nothing
		}
		return s
	}
	aside := centre.X*direction.Y - centre.Y*direction.X
	squared := radius*radius*level - aside*aside
	if squared < 0 {
		return nothing
	}
	along, half := centre.X*direction.X+centre.Y*direction.Y, math.Sqrt(squared)
	return s.within((along-half)/level, (along+half)/level)
}

func abs(v r3.Vec) r3.Vec { return r3.Vec{X: math.Abs(v.X), Y: math.Abs(v.Y), Z: math.Abs(v.Z)} }
