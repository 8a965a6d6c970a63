//go:build (amd64 || arm64) && !purego

package kernel

import "unsafe"

// BoxDistances measures from a point to each box of a node.
//
//go:noescape
func BoxDistances(out *ChildDistances, boxes *Boxes, at *Vec, dim int, skip uint32)

// BallDistances measures from a point to each ball of a node.
//
//go:noescape
func BallDistances(out *ChildDistances, balls *Balls, at *Vec, dim int, skip uint32)

// PointDistances measures from a point to each point of a leaf.
//
//go:noescape
func PointDistances(out *Distances, leaf *Leaf, count int, at *Vec, dim int, limit uint32) uint32

// ScanLeaves merges the leaves among a node's children into the best points so far.
//
//go:noescape
func ScanLeaves(s *Search, children *[Width]uint32, d *ChildDistances, place int) int

// Rank finds each value's place in sorted order.
//
//go:noescape
func Rank(ranks, values *[MaxRank]int32, n int)

// Classify assigns values to the parts between pivots.
//
//go:noescape
func Classify(classes *uint8, atOrAbove *[Width]uint32, values *float32, stride, n int, pivots *Lanes)

// Extent measures the box around some points.
//
//go:noescape
func Extent(out *Vec, points *float32, stride, n, dim int)

// EncloseLeaf bounds the points of a leaf.
//
//go:noescape
func EncloseLeaf(out *Bounds, leaf *Leaf, count, dim int)

// EncloseChildren bounds the children of a node.
//
//go:noescape
func EncloseChildren(out *Bounds, boxes *Boxes, balls *Balls, sizes *[Width]uint32, dim int)

// Prefetch asks for size bytes, rounded up to a pair of cache lines, to be loaded.
// Any address is sound: a prefetch cannot fault.
//
//go:noescape
func Prefetch(p unsafe.Pointer, size uintptr)

// PrefetchLater is Prefetch into the second-level cache, which takes more requests at once.
//
//go:noescape
func PrefetchLater(p unsafe.Pointer, size uintptr)

// unusedLanes is LeafSize zeros and then as many words of ones. The assembly slides a
// window over it to mask the lanes past a leaf's count.
//
//nolint:unused // the linter does not read assembly
var unusedLanes = func() (lanes [2 * LeafSize]uint32) {
	for i := LeafSize; i < len(lanes); i++ {
		lanes[i] = ^uint32(0)
	}
	return lanes
}()
