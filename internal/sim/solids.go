package sim

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"
)

// Box is a solid box whose edges follow the axes.
type Box struct{ Min, Max r3.Vec }

// box makes a Box from its extent along each axis, whose ends may come in either order.
func box(x0, x1, y0, y1, z0, z1 float64) Box {
	return Box{r3.Vec{X: min(x0, x1), Y: min(y0, y1), Z: min(z0, z1)}, r3.Vec{X: max(x0, x1), Y: max(y0, y1), Z: max(z0, z1)}}
}

// Centre returns the middle of the box.
func (b Box) Centre() r3.Vec { return r3.Scale(0.5, r3.Add(b.Min, b.Max)) }

// Size returns the lengths of the box's edges.
func (b Box) Size() r3.Vec { return r3.Sub(b.Max, b.Min) }

// Distance returns how far p is from the box, or 0 if it is inside.
func (b Box) Distance(p r3.Vec) float64 {
	return r3.Norm(r3.Vec{X: outside(p.X, b.Min.X, b.Max.X), Y: outside(p.Y, b.Min.Y, b.Max.Y), Z: outside(p.Z, b.Min.Z, b.Max.Z)})
}

func (b Box) holds(p r3.Vec) bool {
	return p.X >= b.Min.X && p.X <= b.Max.X && p.Y >= b.Min.Y && p.Y <= b.Max.Y && p.Z >= b.Min.Z && p.Z <= b.Max.Z
}

// Cylinder is a solid upright cylinder.
type Cylinder struct{ X, Y, Radius, Bottom, Top float64 }

// Bounds returns the smallest box that holds the cylinder.
func (c Cylinder) Bounds() Box {
	return box(c.X-c.Radius, c.X+c.Radius, c.Y-c.Radius, c.Y+c.Radius, c.Bottom, c.Top)
}

// Distance returns how far p is from the cylinder, or 0 if it is inside.
func (c Cylinder) Distance(p r3.Vec) float64 {
	return math.Hypot(max(0, math.Hypot(p.X-c.X, p.Y-c.Y)-c.Radius), outside(p.Z, c.Bottom, c.Top))
}

// Walker is a person, shaped as a cylinder, who paces between two places for ever.
type Walker struct {
	From, To              r2.Vec
	Speed, Radius, Height float64
}

// At returns where the walker is at time t, having left From at time 0.
func (w Walker) At(t float64) Cylinder {
	at, way := w.From, r2.Sub(w.To, w.From)
	if length := r2.Norm(way); length > 0 {
		at = r2.Add(at, r2.Scale(math.Abs(math.Remainder(w.Speed*t/length, 2)), way))
	}
	return Cylinder{X: at.X, Y: at.Y, Radius: w.Radius, Top: w.Height}
}

// outside returns how far v lies outside an interval.
func outside(v, low, high float64) float64 { return max(low-v, v-high, 0) }
