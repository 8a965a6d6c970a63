package spatial

import (
	"math"

	"github.com/unis/unis/spatial/internal/kernel"
)

// cachedNodes is about how many nodes stay in the cache from one query to the next.
// On a level that has more, a descent asks ahead for what it is likely to need.
const cachedNodes = 1024

// path is the way from the root, along the pivots, to the leaf parent around a query.
//
// It outlives its search. The points of a scan come one beside the other, so the next query
// usually shares every step, and checking a step is far cheaper than finding it.
type path struct {
	steps []step
	end   *node // nil before the first descent

	// vicinity is the space around the items that Remoteness last came upon.
	vicinity bounds

	// The state of a tree that the path belongs to.
	store   *store
	updates uint64
}

// step leads from a node to one of its children.
type step struct {
	node       *node
	axis, lane uint32  // the node's axis, and the child taken
	low, high  float32 // the pivots around that child; infinite where there is none
	gap        int32   // what gapTo returned for the query
	levelSize  int32   // about how many nodes the child's level has, up to cachedNodes
}

// take makes t the step from n towards a query. It is all arithmetic, as no branch here
// could be predicted.
func (t *step) take(n *node, at *kernel.Vec) {
	const minusInf, plusInf = 0xff800000, 0x7f800000
	lane := uint32(n.route(at[n.axis%kernel.MaxDim]))
	first, last := (width-lane)/width, (lane+1)/width // 1 for an outer lane
	low, high := math.Float32bits(n.pivot[lane-1+first]), math.Float32bits(n.pivot[lane-last])
	t.node, t.axis, t.lane = n, uint32(n.axis), lane
	t.low = math.Float32frombits(low&(first-1) | minusInf&-first)
	t.high = math.Float32frombits(high&(last-1) | plusInf&-last)
	t.gap = t.gapTo(at)
}

// gapTo returns the distance from a query to the nearer of the step's pivots, as the bits of
// a float32. It is positive only if the query lies between them.
func (t *step) gapTo(at *kernel.Vec) int32 {
	value := at[t.axis%kernel.MaxDim]
	return min(ordered(value-t.low), ordered(t.high-value))
}

// settles reports whether a step's pivots alone rule out the node's other children.
// A cut by height says nothing of planar distance.
func (s *search) settles(t *step) bool {
	gap := math.Float32frombits(uint32(t.gap))
	return math.Float32bits(gap*gap) >= s.Limit && int(t.axis) < s.Dim
}

// descend leads the path to the query, from a root that is no leaf.
func (s *search) descend(root ref) {
	for i := range s.path.steps {
		t := &s.path.steps[i]
		if t.gap = t.gapTo(&s.At); t.gap <= 0 {
			s.extendPath(i, t.node)
			return
		}
	}
	if s.path.end == nil {
		s.extendPath(0, s.node(root))
	}
}

// extendPath keeps the first steps of the path, which lead to n, and finds the rest.
func (s *search) extendPath(kept int, n *node) {
	steps, levelSize := s.path.steps[:kept], int32(1)
	if kept > 0 {
		levelSize = steps[kept-1].levelSize
	}
	// Where a node has both leaves and nodes as children, the path may end a little early or
	// on a leaf. Either is right, since a search visits all children of the path's end.
	for !n.child[0].isLeaf() {
		steps = append(steps, step{})
		t := &steps[len(steps)-1]
		t.take(n, &s.At)
		child := n.child[t.lane%width]
		if child.isLeaf() {
			steps = steps[:len(steps)-1]
			break
		}
		levelSize = min(levelSize*int32(n.count), cachedNodes)
		if t.levelSize = levelSize; levelSize == cachedNodes {
			s.prefetch(child)
			s.prefetch(n.child[t.neighbor(&s.At)])
		}
		n = s.node(child)
	}
	if kept > 0 && kept+2 >= len(steps) {
		// The queries are moving along the data, and will soon want most of these leaves.
		for _, child := range n.child[:n.count] {
			s.prefetch(child)
		}
	}
	s.path.steps, s.path.end = steps, n
}

// neighbor returns the lane beyond the nearer of the step's pivots.
func (t *step) neighbor(at *kernel.Vec) uint32 {
	value := at[t.axis%kernel.MaxDim]
	return (t.lane + 1 - 2*uint32(one(value-t.low < t.high-value))) % width
}
