package navigate

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// segment is a straight line between two points, which may coincide.
type segment struct{ from, to r2.Vec }

// at returns the point a fraction of the way along.
func (s segment) at(fraction float64) r2.Vec {
	return r2.Add(s.from, r2.Scale(fraction, r2.Sub(s.to, s.from)))
}

func (s segment) length() float64 { return math.Sqrt(r2.Norm2(r2.Sub(s.to, s.from))) }

func (s segment) distanceSquared(p r2.Vec) float64 {
	along := r2.Sub(s.to, s.from)
	projected, length := r2.Dot(r2.Sub(p, s.from), along), r2.Norm2(along)
	nearest := s.from
	if projected >= length {
		nearest = s.to
	} else if projected > 0 {
		nearest = s.at(projected / length)
	}
	return r2.Norm2(r2.Sub(p, nearest))
}

// side is positive for a point to the left of the segment's line, and negative to its right.
func (s segment) side(p r2.Vec) float64 { return r2.Cross(r2.Sub(s.to, s.from), r2.Sub(p, s.from)) }

func (s segment) crosses(t segment) bool {
	return s.side(t.from)*s.side(t.to) < 0 && t.side(s.from)*t.side(s.to) < 0
}

// polygon is a closed outline, wound either way.
type polygon []r2.Vec

func (g polygon) edge(i int) segment {
	if i == 0 {
		return segment{g[len(g)-1], g[0]}
	}
	return segment{g[i-1], g[i]}
}

// radius returns the distance of the farthest corner from the origin, or NaN if one is NaN.
func (g polygon) radius() float64 {
	radius := 0.0
	for _, corner := range g {
		radius = max(radius, r2.Norm(corner))
	}
	return radius
}

// isLine reports whether the corners span no more than a square millimetre.
func (g polygon) isLine() bool {
	area := 0.0
	for i := range g {
		area += math.Abs(g.edge(i).side(g[0])) / 2
	}
	return area <= 1e-6
}

// contains counts how often the outline winds round p, so that an outline which overlaps
// itself has no holes.
func (g polygon) contains(p r2.Vec) bool {
	winding := 0
	for i := range g {
		switch e := g.edge(i); {
		case e.from.Y <= p.Y && p.Y < e.to.Y && e.side(p) > 0:
			winding++
		case e.to.Y <= p.Y && p.Y < e.from.Y && e.side(p) < 0:
			winding--
		}
	}
	return winding != 0
}

// comesWithin reports whether any part of the polygon is within a distance of the segment.
func (g polygon) comesWithin(distance float64, s segment) bool {
	limit := distance * distance
	for i := range g {
		e := g.edge(i)
		if s.distanceSquared(e.to) <= limit || e.distanceSquared(s.from) <= limit ||
			e.distanceSquared(s.to) <= limit || s.crosses(e) {
			return true
		}
	}
	return g.contains(s.from)
}
