package spatial

import "github.com/unis/unis/spatial/internal/kernel"

// depthFirst follows the pivots to the leaves around the query, and then searches the other
// children of each node on the way back. Near the data, most of those nodes are settled by
// their pivots alone, and only their first cache line is ever read.
func (s *search) depthFirst(root ref) {
	if root.isLeaf() {
		s.scan(root)
		return
	}
	s.descend(root)
	s.visitChildren(s.path.end, 0)
	for i := len(s.path.steps) - 1; i >= 0; i-- {
		if t := &s.path.steps[i]; !s.settles(t) {
			s.visitChildren(t.node, 1<<(t.lane%width))
		}
	}
}

// depthFirstWithin is depthFirst for a radius search, which has its bound from the start.
// It follows the pivots only while the whole ball lies on one side of them.
func (s *search) depthFirstWithin(r ref) {
	for !r.isLeaf() {
		var t step
		t.take(s.node(r), &s.At)
		if !s.settles(&t) {
			s.visitChildren(t.node, 0)
			return
		}
		r = t.node.child[t.lane]
		s.prefetch(r)
	}
	s.scan(r)
}

// visitChildren searches the children of n, the nearest first, but for those in the mask skip.
// While it is in one child, the next is on its way from memory.
func (s *search) visitChildren(n *node, skip uint32) {
	var children kernel.ChildDistances
	s.measure(&children, n, skip)
	for place := 0; place < width; place++ {
		if s.wantsFew() { // The kernel takes the leaves, and stops at the next inner node.
			if place = kernel.ScanLeaves(&s.Search, n.children(), &children, place); place >= width {
				return
			}
		}
		entry := children.Order[place]
		if !s.MayImprove(distanceOf(entry)) {
			return
		}
		child, wanted := n.child[laneOf(entry)], s.MayImprove(children.Distance[laneOf(entry)])
		if wanted && place == 0 {
			s.prefetch(child)
		}
		if place+1 < width && s.MayImprove(distanceOf(children.Order[place+1])) {
			s.prefetch(n.child[laneOf(children.Order[place+1])])
		}
		switch {
		case !wanted:
		case child.isLeaf():
			s.scan(child)
		default:
			s.visitChildren(s.node(child), 0)
		}
	}
}
