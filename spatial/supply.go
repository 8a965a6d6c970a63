package spatial

import "slices"

// handful is how many blocks move between an arena and an editor at a time.
const handful = 32

// supply is where one editor gets its nodes and leaves, and leaves the old ones. It deals
// with the store by the handful, so that the workers of an update seldom meet at a lock.
type supply struct {
	*store
	spareNodes, spareLeaves stock
	pinned                  []ref // discarded, but seen by a snapshot
}

// stock is some free blocks of an arena. The last is the next to be used.
type stock []uint32

func (s *stock) take(a *arena, epoch uint64) uint32 {
	if len(*s) == 0 {
		*s = a.take(*s, handful)
		slices.Reverse(*s)
	}
	last := len(*s) - 1
	index := (*s)[last]
	*s = (*s)[:last]
	*a.born(index) = epoch
	return index
}

func (s *stock) put(a *arena, index uint32) {
	if len(*s) == 2*handful {
		s.empty(a)
	}
	*s = append(*s, index)
}

func (s *stock) empty(a *arena) {
	a.giveBack(*s)
	*s = (*s)[:0]
}

// newNode returns a copy of a node.
func (s *supply) newNode(from *node) (ref, *node) {
	r := ref(s.spareNodes.take(&s.nodes, s.epoch))
	n := s.node(r)
	*n = *from
	return r, n
}

// newLeaf returns a leaf for the caller to fill with count points.
func (s *supply) newLeaf(count int) ref {
	return leafRef(s.spareLeaves.take(&s.leaves, s.epoch), count)
}

// writable returns the node itself if no snapshot sees it, or else a copy to take its place.
func (s *supply) writable(r ref) (ref, *node) {
	if !s.seenBy(s.pins, r) {
		return r, s.node(r)
	}
	s.pinned = append(s.pinned, r)
	return s.newNode(s.node(r))
}

// discard takes one node or leaf out of the tree.
func (s *supply) discard(r ref) {
	switch a, index := s.locate(r); {
	case s.seenBy(s.pins, r):
		s.pinned = append(s.pinned, r)
	case r.isLeaf():
		s.spareLeaves.put(a, index)
	default:
		s.spareNodes.put(a, index)
	}
}

// settle hands everything back to the store, at the end of the editor's work.
func (s *supply) settle() {
	s.spareNodes.empty(&s.nodes)
	s.spareLeaves.empty(&s.leaves)
	if len(s.pinned) > 0 {
		s.hold(s.pinned)
		s.pinned = s.pinned[:0]
	}
}
