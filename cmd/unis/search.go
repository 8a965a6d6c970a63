package main

import (
	"cmp"
	"math"
	"slices"

	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/spatial"
)

// request asks for the k nearest points within a radius. A k of 0 and an infinite radius are no limit.
type request struct {
	k      int
	radius float64
	// model chooses each search's strategy. Without one, strategy is used.
	model    *queryplan.Model
	strategy spatial.Strategy
}

// match is a point that a search found, by its place in the cloud.
type match struct {
	point    int
	distance float64
}

// search returns the matches, nearest first, which stay valid until the next search.
//
// They are exact in float64, although the tree is float32: it is asked for all that
// rounding could have moved out of the answer, and that is measured again.
func (x *typedIndex[P]) search(at []float64, r request) []match {
	if r.k == 0 {
		return x.within(at, r.radius, r)
	}
	k := min(r.k, x.tree.Len())
	q := spatial.Query{K: k + 1, Strategy: r.strategy}
	if !math.IsInf(r.radius, 1) {
		q.Radius = x.widen(at, r.radius)
	}
	if r.model != nil {
		q.Strategy = queryplan.ForNearest(r.model, &x.tree.View, x.local(at), q)
	}
	x.neighbors = x.tree.Nearest(x.neighbors[:0], x.local(at), q)
	found := x.measure(at, r.radius)
	if len(x.neighbors) > k {
		// No point that the tree left out is nearer, by its measure, than its last one.
		last := r.radius
		if len(found) >= k {
			last = found[k-1].distance
		}
		if (last > 0 || len(found) < k) && x.neighbors[k].Distance <= x.widen(at, last) {
			found = x.within(at, last, r)
		}
	}
	return found[:min(k, len(found))]
}

func (x *typedIndex[P]) within(at []float64, radius float64, r request) []match {
	q := spatial.Query{Radius: x.widen(at, radius), Unsorted: true, Strategy: r.strategy}
	if r.model != nil {
		q.Strategy = queryplan.ForWithin(r.model, &x.tree.View, x.local(at), q)
	}
	x.neighbors, _ = x.tree.Within(x.neighbors[:0], x.local(at), q)
	return x.measure(at, radius)
}

// widen returns the most that the tree can take a true distance from at to be.
// Rounding moves a point in proportion to its distance from the origin, and the
// constant allows for squares that are too small for float32.
func (x *typedIndex[P]) widen(at []float64, d float64) float32 {
	return float32(min(d+0x1p-20*(d+distance(at, x.origin))+1e-18, math.MaxFloat32))
}

// measure returns the neighbours that truly lie within the radius, by distance and then in the file's order.
func (x *typedIndex[P]) measure(at []float64, radius float64) []match {
	x.matches = x.matches[:0]
	for _, n := range x.neighbors {
		if d := distance(at, x.cloud.At(int(n.ID))); d <= radius {
			x.matches = append(x.matches, match{int(n.ID), d})
		}
	}
	slices.SortFunc(x.matches, func(a, b match) int {
		return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(a.point, b.point))
	})
	return x.matches
}

func distance(a, b []float64) float64 {
	sum := 0.0
	for axis := range a {
		// The conversion forbids a fused multiply-add, so all processors print the same digits.
		sum += float64((a[axis] - b[axis]) * (a[axis] - b[axis]))
	}
	return math.Sqrt(sum)
}
