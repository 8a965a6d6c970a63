package spatial

import (
	"math/bits"
	"sync"
	"unsafe"

	"github.com/unis/unis/spatial/internal/kernel"
	"github.com/unis/unis/spatial/internal/keysort"
)

// search is the state and working memory of one query. It measures nodes and leaves;
// the order in which they are visited is up to the traversals.
type search struct {
	distances kernel.Distances // of the leaf at hand
	candidates

	nodes, leaves table
	at            kernel.Vec
	dim           int // the axes that count towards distance
	balls         bool
	floor         uint32  // nodes nearer than this are never pruned
	nodeBytes     uintptr // how much of a node the strategy reads

	banded     bool
	heightAxis int
	low, high  float32 // the band, as coordinates

	takesAll bool // every match is wanted, in any order, so none need be a candidate
	hits     []hit

	path    []step
	frames  []frame
	waiting []keysort.Key
}

var searches = sync.Pool{New: func() any { return new(search) }}

func (s *search) begin(st *store, dim int, q *Query) {
	s.nodes, s.leaves = st.nodes.table(), st.leaves.table()
	s.dim, s.heightAxis = dim, dim-1
	if q.Band.Planar {
		s.dim--
	}
	s.balls = q.Strategy.usesBalls()
	s.floor, s.nodeBytes = 0, unsafe.Offsetof(node{}.boxes)+uintptr(s.dim)*cacheLine
	if s.balls {
		s.floor, s.nodeBytes = kernel.Inside, unsafe.Offsetof(node{}.size)
	}
	s.takesAll, s.hits = false, s.hits[:0]
	s.banded = q.Band.Min != 0 || q.Band.Max != 0
	s.low, s.high = s.at[dim-1]+q.Band.Min, s.at[dim-1]+q.Band.Max
}

// release returns s to the pool. The pool forgets it within two garbage collections, so
// neither a huge answer's buffers nor a dropped tree stay for long.
func (s *search) release() { searches.Put(s) }

// node and leaf are [store.node] and [store.leaf], and sound for the same reasons. They use
// tables that are read once for a query.
func (s *search) node(r ref) *node { return (*node)(s.nodes.block(uint32(r))) }

func (s *search) leaf(slot uint32) *kernel.Leaf {
	return (*kernel.Leaf)(s.leaves.block(slot / leafSize))
}

// footprint returns the memory that the search will read of a node or leaf.
func (s *search) footprint(r ref) (start unsafe.Pointer, size uintptr) {
	if r.isLeaf() {
		return s.leaves.block(r.slot() / leafSize), s.leaves.stride
	}
	return s.nodes.block(uint32(r)), s.nodeBytes
}

func (s *search) prefetch(r ref) { kernel.Prefetch(s.footprint(r)) }

// mayImprove reports whether a subtree at some distance may hold a better candidate.
func (s *search) mayImprove(distance uint32) bool { return distance < max(s.limit, s.floor) }

// measure finds how far each child of n lies. One outside the band is Far.
func (s *search) measure(children *kernel.ChildDistances, n *node) {
	if s.balls {
		kernel.BallDistances(children, &n.balls, &s.at, s.dim)
	} else {
		kernel.BoxDistances(children, &n.boxes, &s.at, s.dim)
	}
	if s.banded {
		heights := &n.boxes[s.heightAxis]
		for i := range width {
			if !(heights.Max[i] >= s.low && heights.Min[i] <= s.high) {
				children.Distance[i] = kernel.Far
			}
		}
	}
}

// scan offers a leaf's points as candidates.
func (s *search) scan(r ref) {
	l := s.leaf(r.slot())
	near := kernel.PointDistances(&s.distances, l, r.count(), &s.at, s.dim, s.limit)
	if s.banded {
		near = s.keepInBand(l, near)
	}
	switch {
	case near == 0:
	case s.takesAll:
		s.hits = append(s.hits, hit{s.distances, r.slot(), near})
	default:
		s.offer(&s.distances, near, r.slot())
	}
}

// keepInBand drops from a mask the leaf's points outside the band, and makes them Far.
func (s *search) keepInBand(l *kernel.Leaf, near uint32) uint32 {
	for m := near; m != 0; m &= m - 1 {
		i := bits.TrailingZeros32(m) % leafSize
		if height := l.Axis[s.heightAxis][i]; !(height >= s.low && height <= s.high) {
			near &^= 1 << i
			s.distances[i] = kernel.Far
		}
	}
	return near
}

// The entries of a kernel.ChildDistances's Order hold a lane below a distance that is rounded down.
func laneOf(entry uint32) uint32     { return entry % width }
func distanceOf(entry uint32) uint32 { return entry &^ (width - 1) }
