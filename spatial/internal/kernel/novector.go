//go:build (!amd64 && !arm64) || purego

package kernel

import "unsafe"

// BoxDistances measures from a point to each box of a node.
func BoxDistances(out *ChildDistances, boxes *Boxes, at *Vec, dim int, skip uint32) {
	boxDistancesGo(out, boxes, at, dim, skip)
}

// BallDistances measures from a point to each ball of a node.
func BallDistances(out *ChildDistances, balls *Balls, at *Vec, dim int, skip uint32) {
	ballDistancesGo(out, balls, at, dim, skip)
}

// PointDistances measures from a point to each point of a leaf.
func PointDistances(out *Distances, leaf *Leaf, count int, at *Vec, dim int, limit uint32) uint32 {
	return pointDistancesGo(out, leaf, count, at, dim, limit)
}

// ScanLeaves merges the leaves among a node's children into the best points so far.
func ScanLeaves(s *Search, children *[Width]uint32, d *ChildDistances, place int) int {
	return scanLeavesGo(s, children, d, place)
}

// Rank finds each value's place in sorted order.
func Rank(ranks, values *[MaxRank]int32, n int) {
	rankGo(ranks, values, n)
}

// Classify assigns values to the parts between pivots.
func Classify(classes *uint8, atOrAbove *[Width]uint32, values *float32, stride, n int, pivots *Lanes) {
	classifyGo(classes, atOrAbove, values, stride, n, pivots)
}

// Extent measures the box around some points.
func Extent(out *Vec, points *float32, stride, n, dim int) {
	extentGo(out, points, stride, n, dim)
}

// EncloseLeaf bounds the points of a leaf.
func EncloseLeaf(out *Bounds, leaf *Leaf, count, dim int) {
	encloseLeafGo(out, leaf, count, dim)
}

// EncloseChildren bounds the children of a node.
func EncloseChildren(out *Bounds, boxes *Boxes, balls *Balls, sizes *[Width]uint32, dim int) {
	encloseChildrenGo(out, boxes, balls, sizes, dim)
}

// Prefetch does nothing: plain Go cannot ask for memory without waiting for it.
func Prefetch(unsafe.Pointer, uintptr) {}

// PrefetchLater does nothing either.
func PrefetchLater(unsafe.Pointer, uintptr) {}
