package spatial

import (
	"github.com/unis/unis/learnedsplit"
	"github.com/unis/unis/spatial/internal/kernel"
)

// A tree that is being updated keeps some room to grow. With more room it would move
// fewer points, but its searches would read more leaves than those of a fresh tree.
const (
	newLeafFill     = 28                  // the most points in a new leaf
	evenLeafFill    = 30                  // the most in each leaf of a run that has been evened out
	sparseLeafFill  = 21                  // the mean at which a leaf parent that has lost points is packed again
	leafParentSplit = width * newLeafFill // points past which a leaf parent splits
)

// buildTree builds the whole tree at once.
func (e *editor[P]) buildTree(items []Item[P]) subtree {
	e.leaves.reserve(len(items) / leafSize)
	e.nodes.reserve(len(items) / leafParentSize)
	e.bulk = true
	defer func() { e.bulk = false }()
	return e.build(items)
}

// build makes a balanced subtree of one or more items.
func (e *editor[P]) build(items []Item[P]) subtree {
	if len(items) <= leafSize {
		return e.buildLeaf(items)
	}
	r, n := e.newNode(&blankNode)
	parts := e.partitions(len(items))
	n.axis, n.count = uint16(widestAxis(items, dimension[P]()-one(e.tree.planar))), uint16(parts)
	e.spread(n, 0, parts, items)
	return n.summary(r, dimension[P]())
}

// partitions returns the number of children for a new node of n items.
func (e *editor[P]) partitions(n int) int {
	fill := newLeafFill
	if e.bulk {
		fill = leafSize
	}
	if choose := e.tree.config.Partitions; choose != nil {
		return min(max(choose(n, fill, width), 2), width)
	}
	return learnedsplit.Partitions(n, fill, width)
}

// spread builds items into the given run of n's lanes, cut along its axis.
func (e *editor[P]) spread(n *node, first, parts int, items []Item[P]) {
	if len(items) <= parts*leafSize {
		e.spreadLeaves(n, first, parts, items)
		return
	}
	var s shares[P]
	e.split(&s, items, int(n.axis), n.pivot[first:first+parts-1])
	e.fill(n, first, &s)
	e.pop()
}

// spreadLeaves is spread where each part fits a leaf. Most of a build happens here, so
// the items go straight to their leaves.
func (e *editor[P]) spreadLeaves(n *node, first, parts int, items []Item[P]) {
	leaves := n.child[first:][:parts]
	for i := range leaves {
		leaves[i] = e.newLeaf((i+1)*len(items)/parts - i*len(items)/parts)
		e.prefetch(leaves[i])
	}
	order := e.sorter.Order(column(items, int(n.axis)))
	for _, r := range leaves {
		gather(e.leaf(r), items, order[:r.count()])
		order = order[r.count():]
	}
	for i, r := range leaves {
		s := leafSummary(e.leaf(r), r, dimension[P]())
		n.setLane(first+i, &s, dimension[P]())
		if i > 0 {
			n.pivot[first+i-1] = s.Min[n.axis]
		}
	}
}

// gather fills a leaf with the chosen items.
func gather[P Point](l *kernel.Leaf, items []Item[P], chosen []uint8) {
	for lane, i := range chosen[:min(len(chosen), leafSize)] {
		it := &items[i]
		l.ID[lane] = it.ID
		storePoint(l, lane, &it.Point)
	}
}

// buildLeaf makes a leaf of 1 to leafSize items.
func (e *editor[P]) buildLeaf(items []Item[P]) subtree {
	return e.writeLeaf(e.newLeaf(len(items)), items)
}

// writeLeaf stores items as the last points of a leaf.
func (e *editor[P]) writeLeaf(r ref, items []Item[P]) subtree {
	storeLast(e.leaf(r), r.count(), items)
	return leafSummary(e.leaf(r), r, dimension[P]())
}

// storeLast makes items the last of a leaf's count points.
func storeLast[P Point](l *kernel.Leaf, count int, items []Item[P]) {
	for i := range items {
		lane := (count - len(items) + i) % leafSize
		l.ID[lane] = items[i].ID
		storePoint(l, lane, &items[i].Point)
	}
}
