package spatial

import (
	"math"

	"github.com/unis/unis/spatial/internal/kernel"
)

// cachedNodes is about how many nodes stay in the cache from one query to the next.
// On a level that has more, a descent asks ahead for what it is likely to need.
const cachedNodes = 1024

// step is a node on the way down to the query's own leaf.
type step struct {
	node   *node
	lane   uint32 // the child taken
	margin uint32 // no other child is nearer than this squared distance
}

// depthFirst follows the pivots to the leaf that the query would be stored in, and then
// searches the other children of each node on the way back. Near the data, most of those
// nodes are settled by their pivots alone, and only their first cache line is ever read.
func (s *search) depthFirst(r ref) {
	path := s.path[:0]
	for nodes := 1; !r.isLeaf(); {
		n := s.node(r)
		lane := n.route(s.at[n.axis%kernel.MaxDim])
		margin, neighbor := s.margin(n, lane)
		path = append(path, step{n, uint32(lane), margin})
		r = n.child[lane]
		if nodes = min(nodes*int(n.count), cachedNodes); nodes == cachedNodes {
			s.prefetch(r)
			s.prefetch(n.child[neighbor])
		}
	}
	s.scan(r)
	for i := len(path) - 1; i >= 0; i-- {
		if path[i].margin < s.limit {
			s.visitChildren(path[i].node, path[i].lane)
		}
	}
	s.path = path
}

// depthFirstWithin is depthFirst for a radius search, which has its bound from the start.
// It follows the pivots only while the whole ball lies on one side of them.
func (s *search) depthFirstWithin(r ref) {
	for !r.isLeaf() {
		n := s.node(r)
		lane := n.route(s.at[n.axis%kernel.MaxDim])
		if margin, _ := s.margin(n, lane); margin < s.limit {
			s.visitChildren(n, width)
			return
		}
		r = n.child[lane]
		s.prefetch(r)
	}
	s.scan(r)
}

// margin returns the squared distance from the query to the nearer of the pivots around
// a lane, and the child beyond that pivot. It is all arithmetic, as no branch here could
// be predicted.
func (s *search) margin(n *node, lane int) (distance uint32, neighbor int) {
	first, last := (width-lane)/width, (lane+1)/width // an outer lane reads its one pivot twice
	value := s.at[n.axis%kernel.MaxDim]
	below, above := value-n.pivot[lane-1+first], value-n.pivot[lane-last]
	toLeft, toRight := math.Float32bits(below*below), math.Float32bits(above*above)
	leftIsNearer := (toLeft - toRight - uint32(last)) >> 31
	neighbor = lane + 1 - 2*int(leftIsNearer)
	if int(n.axis) >= s.dim {
		return 0, neighbor // a cut by height says nothing of planar distance
	}
	return min(toLeft, toRight), neighbor
}

// visitChildren searches each child of n but one, the nearest first. While it is in one
// child, the next is on its way from memory.
func (s *search) visitChildren(n *node, except uint32) {
	var children kernel.ChildDistances
	s.measure(&children, n)
	for i, entry := range &children.Order {
		if !s.mayImprove(distanceOf(entry)) {
			return
		}
		child := n.child[laneOf(entry)]
		wanted := laneOf(entry) != except && s.mayImprove(children.Distance[laneOf(entry)])
		if wanted && i == 0 {
			s.prefetch(child)
		}
		if i+1 < width && s.mayImprove(distanceOf(children.Order[i+1])) {
			s.prefetch(n.child[laneOf(children.Order[i+1])])
		}
		switch {
		case !wanted:
		case child.isLeaf():
			s.scan(child)
		default:
			s.visitChildren(s.node(child), width)
		}
	}
}
