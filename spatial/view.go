package spatial

import (
	"iter"
	"slices"

	"github.com/unis/unis/spatial/internal/kernel"
)

// View is the read side of a [Tree] or a [Snapshot]. Any number of goroutines may use it
// at once. Pass it by pointer: a copy of a tree's view does not survive an update.
type View[P Point] struct {
	store   *store
	root    subtree
	updates uint64
	workers int
}

// Len returns the number of items.
func (v *View[P]) Len() int { return v.root.size }

// All yields every item, in an order that keeps near points together.
func (v *View[P]) All() iter.Seq[Item[P]] {
	return func(yield func(Item[P]) bool) {
		if v.Len() == 0 {
			return
		}
		var buffer [leafSize]Item[P]
		v.eachLeaf(v.root.ref, func(r ref) bool {
			for _, it := range appendLeaf(buffer[:0], v.store.leaf(r), r.count()) {
				if !yield(it) {
					return false
				}
			}
			return true
		})
	}
}

// eachLeaf visits the leaves below r until visit returns false.
func (v *View[P]) eachLeaf(r ref, visit func(ref) bool) bool {
	if r.isLeaf() {
		return visit(r)
	}
	n := v.store.node(r)
	v.store.prefetchChildren(n, n.lanes())
	for _, child := range n.child[:n.count] {
		if !v.eachLeaf(child, visit) {
			return false
		}
	}
	return true
}

// appendLeaf appends a leaf's first count items to dst.
func appendLeaf[P Point](dst []Item[P], l *kernel.Leaf, count int) []Item[P] {
	dst = slices.Grow(dst, count)
	items := dst[len(dst):][:count]
	for i, id := range l.ID[:count] {
		items[i].ID = id
		loadPoint(&items[i].Point, l, i)
	}
	return dst[:len(dst)+count]
}
