package spatial

import (
	"github.com/unis/unis/learnedsplit"
	"github.com/unis/unis/spatial/internal/keysort"
)

// A tree that is being updated keeps room to grow. Fuller nodes would save a few bytes a
// point, and have each point moved half as often again.
const (
	roomyLeaf = 24  // points in a new leaf
	evenLeaf  = 29  // the most in each leaf of a run that has been evened out
	roomyTwig = 200 // points past which a twig splits
)

// buildTree builds the whole tree at once.
func (e *editor[P]) buildTree(items []Item[P]) subtree {
	e.leaves.reserve(len(items) / leafSize)
	e.nodes.reserve(len(items) / twigSize)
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
	n.axis, n.count = uint16(widestAxis(items)), uint16(parts)
	e.spread(n, 0, parts, items)
	return n.summary(r, dimension[P]())
}

// partitions returns the number of children for a new node of n items.
func (e *editor[P]) partitions(n int) int {
	fill := leafSize
	if !e.bulk {
		fill = roomyLeaf
		if n > width*roomyLeaf && n <= roomyTwig {
			return width
		}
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
	keys := e.sortedKeys(items, int(n.axis), parts)
	for i := range parts {
		part := keys[i*len(keys)/parts : (i+1)*len(keys)/parts]
		r, l := e.newLeaf(len(part))
		for j, key := range part {
			it := &items[key.Owner()]
			l.ID[j] = it.ID
			storePoint(l, j, &it.Point)
		}
		s := leafSummary(l, r, dimension[P]())
		n.setLane(first+i, &s, dimension[P]())
		if i > 0 {
			n.pivot[first+i-1] = keysort.Float(part[0].Value())
		}
	}
}

// buildLeaf makes a leaf of 1 to leafSize items.
func (e *editor[P]) buildLeaf(items []Item[P]) subtree {
	r, _ := e.newLeaf(len(items))
	return e.writeLeaf(r, items)
}

// writeLeaf stores items as the last points of a leaf.
func (e *editor[P]) writeLeaf(r ref, items []Item[P]) subtree {
	l, first := e.leaf(r), r.count()-len(items)
	for i := range items {
		l.ID[first+i] = items[i].ID
		storePoint(l, first+i, &items[i].Point)
	}
	return leafSummary(l, r, dimension[P]())
}
