package spatial

import (
	"slices"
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
	pins          []*pin // oldest first
}

// pin is a snapshot's claim on the store.
type pin struct {
	holders atomic.Int64
	epoch   uint64
	held    [2][]ref // nodes and leaves that left the tree; each under its arena's lock
}

func newStore(dim int) *store {
	s := new(store)
	s.nodes.init(unsafe.Sizeof(node{}))
	s.leaves.init(uintptr(1+dim) * leafSize * 4)
	return s
}

func (s *store) node(r ref) *node { return (*node)(s.nodes.block(uint32(r))) }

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

// newNode returns a copy of a node.
func (s *store) newNode(from *node) (ref, *node) {
	r := ref(s.nodes.take(s.epoch))
	n := s.node(r)
	*n = *from
	return r, n
}

// newLeaf returns a leaf for the caller to fill with count points.
func (s *store) newLeaf(count int) (ref, *kernel.Leaf) {
	r := leafRef(s.leaves.take(s.epoch), count)
	return r, s.leaf(r)
}

// writable returns the node itself if no snapshot sees it, or else a copy to take its place.
func (s *store) writable(r ref) (ref, *node) {
	if len(s.pins) == 0 {
		return r, s.node(r)
	}
	s.nodes.mu.Lock()
	shared := s.nodes.born[r] <= s.pins[len(s.pins)-1].epoch
	s.nodes.mu.Unlock()
	if !shared {
		return r, s.node(r)
	}
	defer s.discard(r)
	return s.newNode(s.node(r))
}

// discard takes one node or leaf out of the tree.
func (s *store) discard(r ref) { s.handOver(r, s.pins) }

// handOver gives a block to the newest of pins if that sees it, and frees it if not.
func (s *store) handOver(r ref, pins []*pin) {
	a, index := s.locate(r)
	a.mu.Lock()
	defer a.mu.Unlock()
	if last := len(pins) - 1; last >= 0 && a.born[index] <= pins[last].epoch {
		held := &pins[last].held[r/leafFlag]
		*held = append(*held, r)
	} else {
		a.free.push(index)
	}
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
		for _, held := range p.held {
			for _, r := range held {
				s.handOver(r, s.pins[:i])
			}
		}
		p.held = [2][]ref{}
		s.pins = slices.Delete(s.pins, i, i+1)
	}
}
