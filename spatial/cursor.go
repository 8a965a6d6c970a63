package spatial

import "slices"

// Node is a place in a tree, for code that walks or draws it. It is valid for as long
// as the view that it came from does not change.
type Node[P Point] struct {
	view   *View[P]
	parent *node // nil at the root
	lane   int
}

// Root returns the top of the tree. That of an empty tree is a leaf with no items.
func (v *View[P]) Root() Node[P] { return Node[P]{view: v} }

func (n Node[P]) ref() ref {
	if n.parent == nil {
		return n.view.root.ref
	}
	return n.parent.child[n.lane]
}

// inner returns the node's storage, or nil for a leaf.
func (n Node[P]) inner() *node {
	if n.Len() == 0 || n.ref().isLeaf() {
		return nil
	}
	return n.view.store.node(n.ref())
}

// Len returns the number of items below n.
func (n Node[P]) Len() int {
	if n.parent == nil {
		return n.view.root.size
	}
	return int(n.parent.size[n.lane])
}

// Box returns the least box around the items below n.
func (n Node[P]) Box() Box[P] {
	if n.parent == nil {
		return Box[P]{narrow[P](&n.view.root.Min), narrow[P](&n.view.root.Max)}
	}
	return laneBox[P](n.parent, n.lane)
}

// Ball returns a ball about the centroid of the items below n that holds them all.
func (n Node[P]) Ball() (center P, radius float32) {
	if n.parent == nil {
		return narrow[P](&n.view.root.Center), n.view.root.Radius
	}
	for a := range len(center) {
		center[a] = n.parent.balls.Center[a][n.lane]
	}
	return center, n.parent.balls.Radius[n.lane]
}

// NumChildren returns 0 for a leaf, and from 2 to 8 otherwise.
func (n Node[P]) NumChildren() int {
	if inner := n.inner(); inner != nil {
		return int(inner.count)
	}
	return 0
}

// Child returns the i-th child. It panics unless i is below NumChildren.
func (n Node[P]) Child(i int) Node[P] {
	inner := n.inner()
	if inner == nil || i < 0 || i >= int(inner.count) {
		panic("spatial: no such child")
	}
	return Node[P]{n.view, inner, i}
}

// AppendItems appends every item below n to dst.
func (n Node[P]) AppendItems(dst []Item[P]) []Item[P] {
	if n.Len() == 0 {
		return dst
	}
	dst = slices.Grow(dst, n.Len())
	n.view.eachLeaf(n.ref(), func(r ref) bool {
		dst = appendLeaf(dst, n.view.store.leaf(r), r.count())
		return true
	})
	return dst
}

// SinceRebuild returns how many insertions and deletions the tree has taken since
// rebalancing made this node. It reports false for a node that came about otherwise.
func (n Node[P]) SinceRebuild() (updates int, ok bool) {
	inner := n.inner()
	if inner == nil || inner.rebuiltAt == 0 {
		return 0, false
	}
	return int(n.view.updates - inner.rebuiltAt), true
}
