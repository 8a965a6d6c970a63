package spatial

import (
	"sync"
	"unsafe"

	"github.com/unis/unis/spatial/internal/kernel"
	"github.com/unis/unis/spatial/internal/keysort"
)

// search is the state and working memory of one query. It measures nodes and leaves;
// the order in which they are visited is up to the traversals.
type search struct {
	kernel.Search
	candidates

	nodes     kernel.Table
	balls     bool
	nodeBytes uintptr // how much of a node the strategy reads

	takesAll bool // every match is wanted, in any order, so none need be a candidate
	hits     []hit

	visits int // counts the nodes measured

	path    path
	frames  []frame
	waiting []keysort.Key
}

var searches = sync.Pool{New: func() any { return new(search) }}

// attach points the search at one state of a tree.
func (s *search) attach(st *store, updates uint64) {
	if s.path.store != st || s.path.updates != updates {
		s.nodes, s.Leaves = st.nodes.table(), st.leaves.table()
		s.path = path{steps: s.path.steps[:0], vicinity: nowhere, store: st, updates: updates}
	}
}

// begin readies s for a query at s.At, which has dim coordinates.
func (s *search) begin(dim int, q *Query) {
	s.Dim, s.HeightAxis = dim-one(q.Band.Planar), 0
	if q.Band.limitsHeight() {
		s.HeightAxis, s.Low, s.High = dim-1, s.At[dim-1]+q.Band.Min, s.At[dim-1]+q.Band.Max
	}
	s.balls = q.Strategy.usesBalls()
	s.Floor, s.nodeBytes = 0, unsafe.Offsetof(node{}.boxes)+uintptr(dim)*cacheLine
	if s.balls {
		s.Floor, s.nodeBytes = kernel.Inside, unsafe.Offsetof(node{}.size)
	}
	s.takesAll = false
}

// release returns s to the pool. The pool forgets it within two garbage collections, so
// neither a huge answer's buffers nor a dropped tree stay for long.
func (s *search) release() { searches.Put(s) }

// node is [store.node], and sound for the same reason, on a table that is not read anew.
func (s *search) node(r ref) *node { return (*node)(s.nodes.Block(uint32(r))) }

// footprint returns the memory that the search will read of a node or leaf.
func (s *search) footprint(r ref) (start unsafe.Pointer, size uintptr) {
	if r.isLeaf() {
		return s.Leaves.Block(r.slot() / leafSize), s.Leaves.Stride
	}
	return s.nodes.Block(uint32(r)), s.nodeBytes
}

func (s *search) prefetch(r ref) { kernel.Prefetch(s.footprint(r)) }

// measure finds how far each child of n lies. Those in the mask skip are Far, and so are
// those outside the band.
func (s *search) measure(children *kernel.ChildDistances, n *node, skip uint32) {
	s.visits++
	if s.HeightAxis != 0 {
		heights := &n.boxes[s.HeightAxis%kernel.MaxDim]
		for i := range uint32(width) { // No branch here could be predicted.
			skip |= uint32(1^one(heights.Max[i] >= s.Low)&one(heights.Min[i] <= s.High)) << i
		}
	}
	if s.balls {
		kernel.BallDistances(children, &n.balls, &s.At, s.Dim, skip)
	} else {
		kernel.BoxDistances(children, &n.boxes, &s.At, s.Dim, skip)
	}
}

// onlyChild stands for a node whose first child is always visited, and no other.
var onlyChild = kernel.ChildDistances{Order: [width]uint32{1: kernel.Far}}

// scan offers a leaf's points as candidates.
func (s *search) scan(r ref) {
	if s.wantsFew() {
		kernel.ScanLeaves(&s.Search, &[width]uint32{uint32(r)}, &onlyChild, 0)
		return
	}
	l := s.Leaf(r.slot())
	near := kernel.PointDistances(&s.Distances, l, r.count(), &s.At, s.Dim, s.Limit)
	if s.HeightAxis != 0 {
		near &= s.InBand(l, r.count())
	}
	switch {
	case near == 0:
	case s.takesAll:
		s.hits = append(s.hits, hit{s.Distances, r.slot(), near})
	default:
		s.offer(near, r.slot())
	}
}

// The entries of a kernel.ChildDistances's Order hold a lane below a distance that is rounded down.
func laneOf(entry uint32) uint32     { return entry % width }
func distanceOf(entry uint32) uint32 { return entry &^ (width - 1) }
