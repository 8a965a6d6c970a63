package spatial

import (
	"math/bits"
	"slices"

	"github.com/unis/unis/rebalance"
)

// insert adds one or more items below r. The batch goes down once, shared out among the
// children at each node. Room and balance are judged on the way down, from the sizes that
// the children are about to have, so no point is inserted only to be rebuilt.
func (e *editor[P]) insert(r ref, items []Item[P]) subtree {
	if r.isLeaf() {
		if r.count()+len(items) > leafSize {
			return e.rebuild(r, r.count(), items)
		}
		return e.writeLeaf(r+ref(len(items)), items)
	}

	n := e.node(r)
	var s shares[P]
	e.partition(&s, items, int(n.axis), n.pivot[:n.count-1])
	defer e.pop()
	e.prefetchChildren(n, s.occupied())

	r, n = e.writable(r)
	if !e.prepare(n, &s) {
		return e.rebuildNode(r, items)
	}
	if n.isLeafParent() {
		e.appendToLeaves(n, &s)
	} else {
		e.fill(n, 0, &s)
	}
	return n.summary(r, dimension[P]())
}

// appendToLeaves is fill for a leaf parent whose leaves have room for their shares. It writes
// all points before it measures any leaf, since a vector load has to wait for a recent store.
func (e *editor[P]) appendToLeaves(n *node, s *shares[P]) {
	occupied := s.occupied()
	for mask := occupied; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros32(mask) % width
		n.child[i] += ref(len(s.part(i)))
		storeLast(e.leaf(n.child[i]), n.child[i].count(), s.part(i))
	}
	for mask := occupied; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros32(mask) % width
		leaf := leafSummary(e.leaf(n.child[i]), n.child[i], dimension[P]())
		n.setLane(i, &leaf, dimension[P]())
	}
}

// prepare reshapes a node's children so that they can take their shares. It reports false,
// having changed nothing, if only rebuilding the whole node will do.
func (e *editor[P]) prepare(n *node, s *shares[P]) bool {
	if n.isLeafParent() {
		return e.makeRoom(n, s)
	}
	return e.keepBalance(n, s)
}

// keepBalance prepares a node above the leaf parents: it evens out a child that grows too heavy.
func (e *editor[P]) keepBalance(n *node, s *shares[P]) bool {
	sizes := s.sizesIn(n)
	if run, unbalanced := e.tree.config.Rebalance.Plan(sizes[:n.count]); unbalanced {
		if run.Len() == int(n.count) {
			return false
		}
		e.redistribute(n, run, run.Len()+width-int(n.count), s) // spare lanes go where the growth is
	}

	// A full leaf parent splits into siblings while there are lanes to spare, so the tree grows
	// wider before it grows deeper.
	for i := s.count - 1; i >= 0 && n.count < width; i-- {
		size := int(n.size[i]) + len(s.part(i))
		if n.size[i] <= leafParentSize && size > leafParentSplit && len(s.part(i)) > 0 {
			parts := min(1+size/leafParentSplit, 1+width-int(n.count))
			e.redistribute(n, rebalance.Run{From: i, To: i + 1}, parts, s)
		}
	}
	return true
}

// makeRoom prepares a leaf parent: it redistributes the leaves that would overflow.
func (e *editor[P]) makeRoom(n *node, s *shares[P]) bool {
	for {
		sizes := s.sizesIn(n)
		if slices.Max(sizes[:]) <= leafSize {
			return true
		}
		if sum(sizes[:]) > leafParentSplit {
			return false
		}
		run, parts := planRedistribution(e.tree.config.Rebalance, sizes[:n.count])
		e.redistribute(n, run, parts, s)
	}
}

// planRedistribution returns a run around a leaf parent's fullest leaf, and how many leaves
// should share its points. A split leaves half-empty leaves, so a neighbour with room comes
// first, then spare lanes, and then leaves farther off.
func planRedistribution(policy rebalance.Policy, sizes []int) (run rebalance.Run, parts int) {
	run = policy.Relieve(sizes, evenLeafFill)
	if run.Len() <= 2 && sum(sizes[run.From:run.To]) <= run.Len()*evenLeafFill {
		return run, run.Len()
	}
	leaf, spare := slices.Index(sizes, slices.Max(sizes)), width-len(sizes)
	if parts = (sizes[leaf] + newLeafFill - 1) / newLeafFill; parts <= 1+spare {
		return rebalance.Run{From: leaf, To: leaf + 1}, parts
	}
	return run, run.Len() + spare
}

// sizesIn returns the sizes that n's children will have once they hold their shares.
func (s *shares[P]) sizesIn(n *node) (sizes [width]int) {
	for i, span := range s.spans[:s.count] {
		sizes[i] = int(n.size[i]) + span.end - span.start
	}
	return sizes
}

func sum(values []int) (total int) {
	for _, v := range values {
		total += v
	}
	return total
}
