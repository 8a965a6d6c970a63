package spatial

import (
	"math"

	"github.com/unis/unis/spatial/internal/kernel"
)

// nearby is the remoteness up to which a point counts as being on the data.
const nearby = 0.5

// Remoteness is a cheap sign of how far a point lies from the tree's items, for choosing a
// strategy. It is the distance to the few hundred items among which the point would be stored,
// as a multiple of their extent, or 0 if that is at most a half.
//
// It is only an estimate, and may depend on earlier calls. It costs next to nothing for the
// points of a scan, and a depth-first search for the same point reuses its descent.
func (v *View[P]) Remoteness(at P) (remoteness float32) {
	if v.Len() == 0 {
		return 0
	}
	s := searches.Get().(*search)
	s.attach(v.store, v.updates)
	if outside(&s.path.vicinity.min, &s.path.vicinity.max, &at) > 0 {
		remoteness = v.remoteness(s, &at)
	}
	s.release()
	return remoteness
}

// NearestOr is [View.Nearest] by q.Strategy for a point whose [View.Remoteness] is 0, and by
// the strategy that remote names for any other. It also returns the strategy that it used.
// One call is quicker than two, which shows in a search of a tenth of a microsecond.
func (v *View[P]) NearestOr(dst []Neighbor[P], at P, q Query, remote func(remoteness float32) Strategy) ([]Neighbor[P], Strategy) {
	s := searches.Get().(*search)
	if v.begin(s, &at, &q, q.K) {
		if outside(&s.path.vicinity.min, &s.path.vicinity.max, &at) > 0 {
			if remoteness := v.remoteness(s, &at); remoteness != 0 {
				q.Strategy = remote(remoteness)
				s.begin(len(at), &q)
			}
		}
		dst = v.findNearest(s, dst, &q)
	}
	s.release()
	return dst, q.Strategy
}

// remoteness is [View.Remoteness] for a query that is not in the vicinity of an earlier one.
func (v *View[P]) remoteness(s *search, at *P) float32 {
	// A query far outside the whole tree needs no descent. Maps are surfaces, so a leaf parent's
	// usual extent goes with the square root of its share of the points.
	if distance := outside(&v.root.Min, &v.root.Max, at); distance > 0 {
		usual := longestSide(&v.root.Min, &v.root.Max) * sqrt(leafParentSize/float32(max(v.Len(), leafParentSize)))
		if distance > usual {
			return distance / usual
		}
	}
	if v.root.ref.isLeaf() || !inRange(at) {
		return 0
	}
	widen(&s.At, at)
	if s.descend(v.root.ref); len(s.path.steps) == 0 {
		return 0
	}
	last, box := &s.path.steps[len(s.path.steps)-1], &s.path.vicinity
	for a := range len(*at) {
		box.min[a], box.max[a] = last.node.boxes[a].Min[last.lane%width], last.node.boxes[a].Max[last.lane%width]
	}
	distance, extent := outside(&box.min, &box.max, at), longestSide(&box.min, &box.max)
	if distance > nearby*extent {
		return distance / extent
	}
	for a := range len(*at) {
		box.min[a], box.max[a] = box.min[a]-nearby*extent, box.max[a]+nearby*extent
	}
	return 0
}

// bounds is a box of any dimension. Its axes past the tree's are zero.
type bounds struct{ min, max kernel.Vec }

// nowhere is a box that holds no point.
var nowhere = bounds{min: kernel.Vec{inf}}

// outside returns how far a point lies outside a box, along the axis where that is farthest.
func outside[P Point](low, high *kernel.Vec, p *P) float32 {
	gap := func(a int) int32 { return max(ordered(low[a]-(*p)[a]), ordered((*p)[a]-high[a])) }
	farthest := max(0, gap(0), gap(1))
	for a := 2; a < len(*p); a++ {
		farthest = max(farthest, gap(a))
	}
	return math.Float32frombits(uint32(farthest))
}

func longestSide(low, high *kernel.Vec) float32 {
	side := func(a int) int32 { return ordered(high[a] - low[a]) }
	return math.Float32frombits(uint32(max(side(0), side(1), side(2), side(3))))
}

// ordered returns a float's bits. They keep the order of non-negative floats, put the others
// below them, and compare without a branch.
func ordered(x float32) int32 { return int32(math.Float32bits(x)) }
