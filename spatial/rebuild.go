package spatial

import "github.com/unis/unis/rebalance"

// rebuild replaces a subtree of the given size with a new one that also holds extra.
func (e *editor[P]) rebuild(r ref, size int, extra []Item[P]) subtree {
	items := e.dismantle(e.push(size + len(extra))[:0], r)
	defer e.pop()
	return e.build(append(items, extra...))
}

// rebuildNode is rebuild for a whole node, whose axis and fan-out are chosen anew.
func (e *editor[P]) rebuildNode(r ref, extra []Item[P]) subtree {
	size := e.node(r).total()
	s := e.rebuild(r, size, extra)
	e.noteRebuild(size, s.ref)
	return s
}

// redistribute rebuilds a run of n's children, with their shares of new items, as the given
// number of even parts. Only the run's inner pivots change. The shares are brought into
// line with the new lanes, and those of the run become empty.
func (e *editor[P]) redistribute(n *node, run rebalance.Run, parts int, s *shares[P]) {
	var old, added int
	for i := run.From; i < run.To; i++ {
		e.prefetch(n.child[i])
		old, added = old+int(n.size[i]), added+len(s.part(i))
	}
	items := e.push(old + added)[:0]
	defer e.pop()
	for i := run.To - 1; i >= run.From; i-- { // backwards, as in dismantle
		items = append(e.dismantle(items, n.child[i]), s.part(i)...)
	}

	parts = min(parts, len(items))
	n.resize(run.From, run.To, parts, dimension[P]())
	s.clear(run.From, run.To, parts)
	clear(n.size[run.From:][:parts])
	e.spread(n, run.From, parts, items)
	e.noteRebuild(old, n.child[run.From:][:parts]...)
}

// noteRebuild records that some points were rebuilt into new subtrees. Reshaping a leaf parent
// is the ordinary cost of insertion, and is not counted.
func (e *editor[P]) noteRebuild(points int, made ...ref) {
	if points <= leafParentSize {
		return
	}
	e.tree.rebuilds.Add(1)
	e.tree.rebuiltPoints.Add(int64(points))
	for _, r := range made {
		if !r.isLeaf() {
			e.node(r).rebuiltAt = e.tree.updates
		}
	}
}

// dismantle appends the items below r to dst, and discards their storage.
func (e *editor[P]) dismantle(dst []Item[P], r ref) []Item[P] {
	if r.isLeaf() {
		dst = appendLeaf(dst, e.leaf(r), r.count())
	} else {
		n := e.node(r)
		e.prefetchChildren(n, n.lanes())
		// Storage is reused last in, first out. Going backwards hands it out again in
		// ascending order, so siblings stay neighbours in memory.
		for i := int(n.count) - 1; i >= 0; i-- {
			dst = e.dismantle(dst, n.child[i])
		}
	}
	e.discard(r)
	return dst
}
