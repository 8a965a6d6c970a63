package spatial

import (
	"fmt"
	"sync/atomic"

	"github.com/unis/unis/rebalance"
)

// MaxLen is the most items that a tree holds.
const MaxLen = 1 << 28

// Config tunes a tree. The zero value is the fastest choice for one core.
type Config struct {
	// Workers is how many cores a build, a large insertion or a batch of queries may use.
	// Zero means one.
	Workers int

	// The other fields select baselines, to measure the method against.

	SortedPivots bool                             // find exact pivots by sorting, not learned ones
	SampleRate   float64                          // the share of points that pivots are learned from; 0 means 1 %
	Partitions   func(n, leafSize, width int) int // children for a node of n points; nil means learnedsplit.Partitions
	Rebalance    rebalance.Policy
}

// Tree is an updatable index of points. The zero value is an empty tree.
// A Tree must not be copied.
//
// The methods of its [View] only read, and may run concurrently with each other. Its own
// methods need the tree to themselves. To search during updates, use a [Snapshot].
type Tree[P Point] struct {
	View[P]
	config Config
	editor *editor[P]
	planar bool // no node is cut by height

	rebuilds, rebuiltPoints atomic.Int64
}

// New returns an empty tree.
func New[P Point](config Config) *Tree[P] {
	return &Tree[P]{View: View[P]{workers: config.Workers}, config: config}
}

// Insert adds items, which it neither changes nor keeps. One large batch is much cheaper
// than many small ones, and inserting into an empty tree is the bulk build.
//
// If a coordinate is NaN or beyond [MaxCoordinate], or the tree would pass [MaxLen],
// Insert adds nothing and says why.
func (t *Tree[P]) Insert(items []Item[P]) error {
	if len(items) > MaxLen-t.Len() {
		return fmt.Errorf("spatial: %d more items would pass the limit of %d", len(items), MaxLen)
	}
	for i := range items {
		if !inRange(&items[i].Point) {
			return fmt.Errorf("spatial: item %d is at %v, but coordinates must lie within ±%g",
				i, items[i].Point, MaxCoordinate)
		}
	}
	if len(items) == 0 {
		return nil
	}
	t.update(func(e *editor[P]) subtree {
		if t.root.size == 0 {
			return e.buildTree(items)
		}
		return e.insert(t.root.ref, items)
	})
	return nil
}

// Delete removes every stored item that equals one of items, in both point and ID, and
// returns how many there were. Copies of one point cannot be told apart by place, so a
// call reads all the copies of the points that it names.
func (t *Tree[P]) Delete(items []Item[P]) int {
	return t.shrink(func(e *editor[P]) (subtree, bool) { return e.deleteItems(t.root.ref, items) })
}

// DeleteBox removes the items in a box, and returns how many there were.
func (t *Tree[P]) DeleteBox(box Box[P]) int {
	return t.DeleteFunc(box.overlaps, func(it Item[P]) bool { return box.overlaps(Box[P]{it.Point, it.Point}) })
}

// DeleteFunc removes the items for which remove is true, and returns how many there were.
// It skips every subtree whose box enter refuses; a nil enter refuses none. Remove is
// called at most once for each item. Neither function may use the tree.
func (t *Tree[P]) DeleteFunc(enter func(Box[P]) bool, remove func(Item[P]) bool) int {
	if enter == nil {
		enter = func(Box[P]) bool { return true }
	}
	return t.shrink(func(e *editor[P]) (subtree, bool) {
		if !enter(t.Root().Box()) {
			return subtree{}, false
		}
		return e.deleteFunc(t.root.ref, enter, remove)
	})
}

// shrink runs a deletion and counts what it removed.
func (t *Tree[P]) shrink(deletion func(*editor[P]) (subtree, bool)) int {
	before := t.Len()
	if before == 0 {
		return 0
	}
	t.update(func(e *editor[P]) subtree {
		if root, changed := deletion(e); changed {
			return root
		}
		return t.root
	})
	return before - t.Len()
}

// update runs one change, which returns the new root.
func (t *Tree[P]) update(change func(*editor[P]) subtree) {
	if t.store == nil {
		t.store = newStore(dimension[P]())
		t.editor = newEditor(t)
	}
	t.store.reclaim()
	t.updates++
	t.root = change(t.editor)
	t.editor.finish()
}

// Stats describes a tree's storage and the work that keeping it balanced has cost.
type Stats struct {
	Points        int
	Nodes, Leaves int // in use, by the tree or by its snapshots
	Bytes         int // of all nodes and leaves, in use or free for reuse
	Rebuilds      int // since the tree was made
	RebuiltPoints int // moved by those rebuilds
}

// Stats returns the tree's statistics, at no cost that grows with its size.
func (t *Tree[P]) Stats() Stats {
	if t.store == nil {
		return Stats{}
	}
	return Stats{
		Points:        t.Len(),
		Nodes:         t.store.nodes.inUse(),
		Leaves:        t.store.leaves.inUse(),
		Bytes:         t.store.nodes.bytes() + t.store.leaves.bytes(),
		Rebuilds:      int(t.rebuilds.Load()),
		RebuiltPoints: int(t.rebuiltPoints.Load()),
	}
}
