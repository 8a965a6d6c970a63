package spatial

import "slices"

// refillSize is how many blocks move between an arena and an editor at a time.
const refillSize = 32

// allocator gives one editor its nodes and leaves, and takes the old ones back. It keeps
// free lists of its own, so that the workers of an update seldom meet at a lock.
type allocator struct {
	*store
	freeNodes, freeLeaves localFreeList
	pinned                []ref // discarded, but seen by a snapshot
}

// localFreeList is one worker's free blocks of an arena. The last is the next to be used.
type localFreeList []uint32

func (s *localFreeList) take(a *arena, epoch uint64) uint32 {
	if len(*s) == 0 {
		*s = a.take(*s, refillSize)
		slices.Reverse(*s)
	}
	last := len(*s) - 1
	index := (*s)[last]
	*s = (*s)[:last]
	*a.birthEpoch(index) = epoch
	return index
}

func (s *localFreeList) put(a *arena, index uint32) {
	if len(*s) == 2*refillSize {
		s.flush(a)
	}
	*s = append(*s, index)
}

func (s *localFreeList) flush(a *arena) {
	a.giveBack(*s)
	*s = (*s)[:0]
}

// newNode returns a copy of a node.
func (s *allocator) newNode(from *node) (ref, *node) {
	r := ref(s.freeNodes.take(&s.nodes, s.epoch))
	n := s.node(r)
	*n = *from
	return r, n
}

// newLeaf returns a leaf for the caller to fill with count points.
func (s *allocator) newLeaf(count int) ref {
	return leafRef(s.freeLeaves.take(&s.leaves, s.epoch), count)
}

// writable returns the node itself if no snapshot sees it, or else a copy to take its place.
func (s *allocator) writable(r ref) (ref, *node) {
	if !s.seenBy(s.pins, r) {
		return r, s.node(r)
	}
	s.pinned = append(s.pinned, r)
	return s.newNode(s.node(r))
}

// discard takes one node or leaf out of the tree.
func (s *allocator) discard(r ref) {
	switch a, index := s.locate(r); {
	case s.seenBy(s.pins, r):
		s.pinned = append(s.pinned, r)
	case r.isLeaf():
		s.freeLeaves.put(a, index)
	default:
		s.freeNodes.put(a, index)
	}
}

// flush hands everything back to the store, at the end of the editor's work.
func (s *allocator) flush() {
	s.freeNodes.flush(&s.nodes)
	s.freeLeaves.flush(&s.leaves)
	if len(s.pinned) > 0 {
		s.hold(s.pinned)
		s.pinned = s.pinned[:0]
	}
}
