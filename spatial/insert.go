package spatial

import "github.com/unis/unis/rebalance"

// insert adds one or more items below r. The batch goes down once, shared out among the
// children at each node. Balance is judged on the way down, from the sizes that the
// children are about to have, so no point is inserted only to be rebuilt.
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
	var sizes [width]int
	for i := range s.count {
		if sizes[i] = int(n.size[i]) + len(s.part(i)); len(s.part(i)) > 0 {
			e.prefetch(n.child[i])
		}
	}

	run, unbalanced := e.plan(n, sizes[:s.count])
	if run.To-run.From == s.count {
		return e.rebuildNode(r, items)
	}
	r, n = e.writable(r)
	if unbalanced {
		e.respread(n, run, run.To-run.From, &s)
	}
	e.splitFullTwigs(n, &s)
	e.fill(n, 0, &s)
	return n.summary(r, dimension[P]())
}

// plan returns the children of n to rebuild, given the sizes that they would reach.
func (e *editor[P]) plan(n *node, sizes []int) (rebalance.Run, bool) {
	if !n.isTwig() {
		return e.tree.config.Rebalance.Plan(sizes)
	}
	for _, size := range sizes {
		if size > leafSize {
			return rebalance.Run{From: 0, To: len(sizes)}, true
		}
	}
	return rebalance.Run{}, false
}

// splitFullTwigs turns each child that is about to outgrow a twig into several siblings,
// while n has lanes to spare. The tree then grows wider before it grows deeper.
func (e *editor[P]) splitFullTwigs(n *node, s *shares[P]) {
	for i := s.count - 1; i >= 0 && n.count < width; i-- {
		size := int(n.size[i]) + len(s.part(i))
		if n.size[i] <= twigSize && size > roomyTwig && len(s.part(i)) > 0 {
			parts := min(1+size/(width*roomyLeaf), 1+width-int(n.count))
			e.respread(n, rebalance.Run{From: i, To: i + 1}, parts, s)
		}
	}
}
