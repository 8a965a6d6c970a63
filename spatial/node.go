package spatial

import (
	"math"
	"unsafe"

	"github.com/unis/unis/spatial/internal/kernel"
)

const (
	width          = kernel.Width
	leafSize       = kernel.LeafSize
	leafParentSize = width * leafSize // the most that a node whose children are all leaves can hold
)

var inf = float32(math.Inf(1))

// ref names a node or a leaf by its place in the store.
//
// A leaf's ref also holds its count. That lets the writer append to a leaf that
// snapshots share: their refs still stop short of the new points.
type ref uint32

const leafFlag ref = kernel.LeafFlag

func leafRef(index uint32, count int) ref { return leafFlag | ref(index*leafSize) | ref(count-1) }

func (r ref) isLeaf() bool { return r >= leafFlag }

// count returns the number of points in a leaf.
func (r ref) count() int { return int(r%leafSize) + 1 }

// slot returns the place of a leaf's first point among all the store's points.
func (r ref) slot() uint32 { return uint32(r &^ leafFlag &^ (leafSize - 1)) }

// node is an inner node: nine cache lines, of which a box search reads the first and
// one for each axis. It holds no pointer, so the garbage collector never looks inside.
//
// Each child lies between its two pivots. A point equal to a pivot may be on either side
// of it, so pivots alone cannot find a given point.
type node struct {
	child [width]ref
	pivot [width - 1]float32 // pivot[i] is the least value routed past child i; +Inf when unused
	axis  uint16
	count uint16 // children in use, which are the first ones

	boxes kernel.Boxes
	balls kernel.Balls
	size  [width]uint32

	rebuiltAt uint64 // the update in which rebalancing made this node, or 0
	_         [56]byte
}

// children returns the node's refs as the kernels take them. The cast is sound because a ref is a uint32.
func (n *node) children() *[width]uint32 { return (*[width]uint32)(unsafe.Pointer(&n.child)) }

// blankNode has every lane unused.
var blankNode = func() (n node) {
	for i := range width {
		n.clearLane(i)
	}
	return n
}()

// subtree is what a parent knows of a child. Size 0 means that there is none.
type subtree struct {
	kernel.Bounds
	ref  ref
	size int
}

// lane returns child i.
func (n *node) lane(i, dim int) (s subtree) {
	for a := range dim {
		s.Min[a], s.Max[a], s.Center[a] = n.boxes[a].Min[i], n.boxes[a].Max[i], n.balls.Center[a][i]
	}
	s.Radius, s.ref, s.size = n.balls.Radius[i], n.child[i], int(n.size[i])
	return s
}

// setLane makes s child i.
func (n *node) setLane(i int, s *subtree, dim int) {
	for a := range dim {
		n.boxes[a].Min[i], n.boxes[a].Max[i], n.balls.Center[a][i] = s.Min[a], s.Max[a], s.Center[a]
	}
	n.balls.Radius[i], n.child[i], n.size[i] = s.Radius, s.ref, uint32(s.size)
}

// clearLane makes lane i unused: no query visits it, and no new point goes to it.
func (n *node) clearLane(i int) {
	for a := range kernel.MaxDim {
		n.boxes[a].Min[i], n.boxes[a].Max[i], n.balls.Center[a][i] = inf, -inf, inf
	}
	n.balls.Radius[i], n.child[i], n.size[i] = 0, 0, 0
	if i > 0 {
		n.pivot[i-1] = inf
	}
}

// resize gives the run of children from..to-1 a new number of lanes, moving those after
// it. The caller fills the run's lanes and the pivots between them.
func (n *node) resize(from, to, lanes, dim int) {
	count, shift := int(n.count), from+lanes-to
	switch {
	case shift > 0:
		for i := count - 1; i >= to; i-- {
			n.moveLane(i+shift, i, dim)
		}
	case shift < 0:
		for i := to; i < count; i++ {
			n.moveLane(i+shift, i, dim)
		}
		for i := count + shift; i < count; i++ {
			n.clearLane(i)
		}
	}
	n.count = uint16(count + shift)
}

// moveLane copies a child, and the pivot below it, to another lane.
func (n *node) moveLane(to, from, dim int) {
	for a := range dim {
		box, center := &n.boxes[a], &n.balls.Center[a]
		box.Min[to], box.Max[to], center[to] = box.Min[from], box.Max[from], center[from]
	}
	n.balls.Radius[to], n.child[to], n.size[to] = n.balls.Radius[from], n.child[from], n.size[from]
	if to > 0 {
		n.pivot[to-1] = n.pivot[from-1]
	}
}

// route returns the child that a value on the node's axis belongs to.
func (n *node) route(value float32) int {
	p := &n.pivot
	return one(value >= p[0]) + one(value >= p[1]) + one(value >= p[2]) + one(value >= p[3]) +
		one(value >= p[4]) + one(value >= p[5]) + one(value >= p[6])
}

// one returns 1 for true and 0 for false. It compiles to no branch.
func one(b bool) int {
	if b {
		return 1
	}
	return 0
}

// lanes returns a mask of the children in use.
func (n *node) lanes() uint32 { return 1<<n.count - 1 }

// total returns the number of points below the node.
func (n *node) total() (points int) {
	for _, size := range &n.size {
		points += int(size)
	}
	return points
}

// isLeafParent reports whether every child is a leaf.
func (n *node) isLeafParent() bool {
	var leaves ref
	for _, child := range &n.child { // an unused lane names no leaf
		leaves += child / leafFlag
	}
	return leaves == ref(n.count)
}

// summary describes the node, whose ref is r, for its parent.
func (n *node) summary(r ref, dim int) (s subtree) {
	s.ref, s.size = r, n.total()
	kernel.EncloseChildren(&s.Bounds, &n.boxes, &n.balls, &n.size, dim)

	// Balls around balls grow loose with height. The box's farthest corner is a bound too.
	var corner float64
	for a := range dim {
		low, high := float64(s.Min[a]), float64(s.Max[a])
		side := (high-low)/2 + math.Abs(float64(s.Center[a])-(low+high)/2)
		corner += side * side
	}
	s.Radius = outward(min(s.Radius, float32(math.Sqrt(corner))))
	return s
}

// leafSummary describes a leaf, whose ref is r, for its parent.
func leafSummary(l *kernel.Leaf, r ref, dim int) (s subtree) {
	s.ref, s.size = r, r.count()
	kernel.EncloseLeaf(&s.Bounds, l, s.size, dim)
	s.Radius = outward(s.Radius)
	return s
}

// outward widens a radius by more than rounding and underflow can have taken from it.
func outward(radius float32) float32 { return radius*(1+0x1p-20) + 1e-18 }

// laneBox returns the box of child i.
func laneBox[P Point](n *node, i int) (b Box[P]) {
	for a := range len(b.Min) {
		b.Min[a], b.Max[a] = n.boxes[a].Min[i], n.boxes[a].Max[i]
	}
	return b
}
