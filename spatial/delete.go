package spatial

import (
	"math/bits"

	"github.com/unis/unis/spatial/internal/kernel"
)

// Each deletion returns the subtree that replaces r, and whether anything changed.
// A subtree that loses nothing is neither written to nor copied.

// deleteFunc removes the items that a predicate picks.
func (e *editor[P]) deleteFunc(r ref, enter func(Box[P]) bool, remove func(Item[P]) bool) (subtree, bool) {
	if r.isLeaf() {
		l := e.leaf(r)
		var removed uint32
		var it Item[P]
		for i := range r.count() {
			it.ID = l.ID[i]
			if loadPoint(&it.Point, l, i); remove(it) {
				removed |= 1 << i
			}
		}
		return e.deleteLanes(r, removed)
	}
	n := e.node(r)
	var entered uint32
	for i := range int(n.count) {
		if enter(laneBox[P](n, i)) {
			entered |= 1 << i
		}
	}
	return e.deleteBelow(r, entered, func(i int) (subtree, bool) { return e.deleteFunc(n.child[i], enter, remove) })
}

// deleteItems removes the items that equal one of wanted.
func (e *editor[P]) deleteItems(r ref, wanted []Item[P]) (subtree, bool) {
	if r.isLeaf() {
		return e.deleteLanes(r, matchLanes(e.leaf(r), r.count(), wanted))
	}
	n := e.node(r)
	if len(wanted) > leafParentSize && len(wanted) > 2*n.total() {
		// Copies of a point fall into every box of their subtree, so the list has stopped
		// shrinking on its way down.
		return e.deleteFunc(r, func(Box[P]) bool { return true }, memberOf(wanted))
	}
	share := e.push(len(wanted))
	defer e.pop()
	return e.deleteBelow(r, n.lanes(), func(i int) (subtree, bool) {
		kept := keepBetween(share, wanted, int(n.axis), n.boxes[n.axis].Min[i], n.boxes[n.axis].Max[i])
		if len(kept) == 0 {
			return subtree{}, false
		}
		return e.deleteItems(n.child[i], kept)
	})
}

// keepBetween copies to dst the items that lie from low to high on an axis.
func keepBetween[P Point](dst, items []Item[P], axis int, low, high float32) []Item[P] {
	kept := 0
	for i := range items {
		value := items[i].Point[axis]
		dst[kept] = items[i]
		kept += one(value >= low) & one(value <= high)
	}
	return dst[:kept]
}

// matchLanes returns a mask of the leaf's items that equal one of wanted.
func matchLanes[P Point](l *kernel.Leaf, count int, wanted []Item[P]) (mask uint32) {
	var p P
	for w := range wanted {
		for i, id := range l.ID[:count] {
			if id == wanted[w].ID {
				if loadPoint(&p, l, i); p == wanted[w].Point {
					mask |= 1 << i
				}
			}
		}
	}
	return mask
}

func memberOf[P Point](items []Item[P]) func(Item[P]) bool {
	set := make(map[Item[P]]bool, len(items))
	for _, it := range items {
		set[it] = true
	}
	return func(it Item[P]) bool { return set[it] }
}

// deleteLanes removes a mask of points from a leaf. The rest move to a new leaf, since
// snapshots rely on a leaf's points never changing.
func (e *editor[P]) deleteLanes(r ref, removed uint32) (subtree, bool) {
	if removed == 0 {
		return subtree{}, false
	}
	items := e.dismantle(e.push(r.count())[:0], r)
	defer e.pop()
	for ; removed != 0; removed &^= 1 << (bits.Len32(removed) - 1) {
		last := len(items) - 1
		items[bits.Len32(removed)-1], items = items[last], items[:last]
	}
	if len(items) == 0 {
		return subtree{}, true
	}
	return e.buildLeaf(items), true
}

// deleteBelow applies a deletion to a mask of a node's children, and rebalances the node.
func (e *editor[P]) deleteBelow(r ref, children uint32, deletion func(i int) (subtree, bool)) (subtree, bool) {
	n := e.node(r)
	e.prefetchChildren(n, children)
	changed := false
	for ; children != 0; children &= children - 1 {
		i := bits.TrailingZeros32(children)
		if s, ok := deletion(i); ok {
			if !changed {
				r, n = e.writable(r)
			}
			n.setLane(i, &s, dimension[P]())
			changed = true
		}
	}
	if !changed {
		return subtree{}, false
	}
	return e.rebalanceAfterDelete(r, n), true
}

// rebalanceAfterDelete restores a node's shape after it has lost points.
func (e *editor[P]) rebalanceAfterDelete(r ref, n *node) subtree {
	dim := dimension[P]()
	for i := int(n.count) - 1; i >= 0; i-- {
		if n.size[i] == 0 {
			n.resize(i, i+1, 0, dim)
		}
	}
	if n.count <= 1 {
		defer e.discard(r)
		return n.lane(0, dim)
	}
	if n.sparse() {
		return e.rebuild(r, n.total(), nil)
	}
	if !n.isLeafParent() && !e.keepBalance(n, &shares[P]{count: int(n.count)}) {
		return e.rebuildNode(r, nil)
	}
	return n.summary(r, dim)
}

// sparse reports whether a node's points would fit in much less storage: a leaf parent of thin
// leaves that can do without one, or a deeper node that would make a leaf parent with room to spare.
func (n *node) sparse() bool {
	if leaves := int(n.count); n.isLeafParent() {
		return n.total() <= min(leaves*sparseLeafFill, (leaves-1)*newLeafFill)
	}
	return n.total() <= width*sparseLeafFill
}
