package spatial

import (
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/unis/unis/spatial/internal/kernel"
)

// store owns the nodes and leaves of a tree and of its snapshots, and knows which of
// them the writer may change or reuse.
//
// Each snapshot ends an epoch, and sees the blocks that were in the tree at that moment.
// A block that leaves the tree is held by the newest snapshot that sees it, and passed
// to the next older one when that is released. So however long a snapshot lives, it
// pins one copy of the tree and nothing that came later.
type store struct {
	nodes, leaves arena
	epoch         uint64
	pins          []*pin     // oldest first
	mu            sync.Mutex // for the workers of one update, which add to the newest pin
}

// pin is a snapshot's claim on the store.
type pin struct {
	holders atomic.Int64
	epoch   uint64
	held    []ref // nodes and leaves that have left the tree
}

func newStore(dim int) *store {
	s := new(store)
	s.nodes.init(unsafe.Sizeof(node{}))
	s.leaves.init(uintptr(1+dim) * leafSize * 4)
	return s
}

// node returns an inner node. The cast is sound: each block of that arena has a node's size
// and is aligned to a cache line.
func (s *store) node(r ref) *node { return (*node)(s.nodes.block(uint32(r))) }

// leaf returns a leaf. The cast is sound for the reason that [kernel.Search.Leaf] gives.
func (s *store) leaf(r ref) *kernel.Leaf {
	return (*kernel.Leaf)(s.leaves.block(r.slot() / leafSize))
}

// locate returns the arena of a ref, and its index there.
func (s *store) locate(r ref) (*arena, uint32) {
	if r.isLeaf() {
		return &s.leaves, r.slot() / leafSize
	}
	return &s.nodes, uint32(r)
}

// prefetch starts loading a whole node or leaf.
func (s *store) prefetch(r ref) {
	a, index := s.locate(r)
	kernel.Prefetch(a.block(index), a.stride)
}

// prefetchChildren starts loading a mask of a node's children.
func (s *store) prefetchChildren(n *node, mask uint32) {
	for ; mask != 0; mask &= mask - 1 {
		s.prefetch(n.child[bits.TrailingZeros32(mask)])
	}
}

// seenBy reports whether the newest of pins sees a node or leaf.
func (s *store) seenBy(pins []*pin, r ref) bool {
	if len(pins) == 0 {
		return false
	}
	a, index := s.locate(r)
	return *a.birthEpoch(index) <= pins[len(pins)-1].epoch
}

// hold keeps for the newest snapshot some nodes and leaves that have left the tree.
func (s *store) hold(refs []ref) {
	s.mu.Lock()
	defer s.mu.Unlock()
	newest := s.pins[len(s.pins)-1]
	newest.held = append(newest.held, refs...)
}

// addPin ends the epoch.
func (s *store) addPin(p *pin) {
	p.epoch = s.epoch
	s.epoch++
	s.pins = append(s.pins, p)
}

// reclaim drops the pins that were released. Only the writer calls it, so releasing a
// snapshot costs a reader one atomic operation.
func (s *store) reclaim() {
	for i := len(s.pins) - 1; i >= 0; i-- {
		p := s.pins[i]
		if p.holders.Load() > 0 {
			continue
		}
		for _, r := range p.held {
			if s.seenBy(s.pins[:i], r) {
				s.pins[i-1].held = append(s.pins[i-1].held, r)
			} else {
				a, index := s.locate(r)
				a.free.push(index)
			}
		}
		p.held = nil
		s.pins = slices.Delete(s.pins, i, i+1)
	}
}
