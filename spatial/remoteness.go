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
	widen(&s.At, &at)
	if !s.path.vicinity.holds(&s.At, len(at)) && inRange(&at) {
		remoteness = s.remoteness(&v.root, len(at))
	}
	s.release()
	return remoteness
}

// remoteness is [View.Remoteness] for a query that is not in the vicinity of the last one.
func (s *search) remoteness(root *subtree, dim int) float32 {
	// A query far outside the whole tree needs no descent. Maps are surfaces, so a leaf parent's
	// usual extent goes with the square root of its share of the points.
	box := bounds{root.Min, root.Max}
	distance, extent := box.measure(&s.At, dim)
	if usual := extent * sqrt(min(1, leafParentSize/float32(root.size))); distance > usual {
		return distance / usual
	}
	if !root.ref.isLeaf() {
		s.descend(root.ref)
	}
	if steps := s.path.steps; len(steps) > 0 {
		last := &steps[len(steps)-1]
		for a := range dim {
			box.min[a], box.max[a] = last.node.boxes[a].Min[last.lane%width], last.node.boxes[a].Max[last.lane%width]
		}
		distance, extent = box.measure(&s.At, dim)
	}
	if distance > nearby*extent {
		return distance / extent
	}
	for a := range dim {
		s.path.vicinity.min[a], s.path.vicinity.max[a] = box.min[a]-nearby*extent, box.max[a]+nearby*extent
	}
	return 0
}

// bounds is a box of any dimension.
type bounds struct{ min, max kernel.Vec }

// nowhere is a box that holds no point.
var nowhere = bounds{min: kernel.Vec{inf}}

// holds gathers the sign bits of the differences, because a branch on each could not be predicted.
func (b *bounds) holds(at *kernel.Vec, dim int) bool {
	var signs uint32
	for a := range min(dim, kernel.MaxDim) {
		signs |= math.Float32bits(at[a]-b.min[a]) | math.Float32bits(b.max[a]-at[a])
	}
	return int32(signs) >= 0
}

// measure returns how far a point lies outside the box along the axis where that is farthest,
// and the box's longest side. Non-negative floats order as their bits do, and integers compare
// without a branch.
func (b *bounds) measure(at *kernel.Vec, dim int) (distance, extent float32) {
	bits := func(x float32) int32 { return int32(math.Float32bits(x)) }
	var farthest, longest int32
	for a := range min(dim, kernel.MaxDim) {
		farthest = max(farthest, bits(b.min[a]-at[a]), bits(at[a]-b.max[a]))
		longest = max(longest, bits(b.max[a]-b.min[a]))
	}
	return math.Float32frombits(uint32(farthest)), math.Float32frombits(uint32(longest))
}
