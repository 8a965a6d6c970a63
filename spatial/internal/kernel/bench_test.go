package kernel

import (
	"math/rand/v2"
	"strconv"
	"testing"
	"unsafe"
)

// traceMark separates the calls in the instruction trace that neon/estimate.py reads.
//
//go:noinline
func traceMark() {}

// BenchmarkKernels times each kernel and its plain twin on typical 3-D input.
func BenchmarkKernels(b *testing.B) {
	const dim, count, many = 3, 28, 200
	var (
		r         = rand.New(rand.NewPCG(1, 1))
		at        = Vec{0.5, 0.5, 0.5}
		pivots    = Lanes{0.1, 0.2, 0.4, 0.5, 0.6, 0.8, 0.9, inf}
		sizes     = [Width]uint32{9, 8, 7, 6, 5, 4, 3, 2}
		empty     = Best{Distance: [Width]uint32{Far, Far, Far, Far, Far, Far, Far, Far}}
		boxes     Boxes
		balls     Balls
		leaf      Leaf
		items     [4 * many]float32
		values    [MaxRank]int32
		ranks     [MaxRank]int32
		classes   [many]uint8
		atOrAbove [Width]uint32
		children  ChildDistances
		d         Distances
		bounds    Bounds
	)
	for i := range items {
		items[i], values[i%MaxRank] = r.Float32(), r.Int32()
	}
	for a := range dim {
		copy(leaf.Axis[a][:], items[a*LeafSize:])
		for i, x := range leaf.Axis[a][:Width] {
			boxes[a].Min[i], balls.Center[a][i], boxes[a].Max[i], balls.Radius[i] = x-0.1, x, x+0.1, 0.2
		}
	}

	pair := func(name string, vector, plain func()) {
		for i, call := range []func(){vector, plain} {
			b.Run(name+[]string{"/vector", "/plain"}[i], func(b *testing.B) {
				traceMark()
				for b.Loop() {
					call()
				}
				traceMark()
			})
		}
	}
	pair("BoxDistances", func() { BoxDistances(&children, &boxes, &at, dim, 0) }, func() { boxDistancesGo(&children, &boxes, &at, dim, 0) })
	pair("BallDistances", func() { BallDistances(&children, &balls, &at, dim, 0) }, func() { ballDistancesGo(&children, &balls, &at, dim, 0) })
	pair("PointDistances",
		func() { PointDistances(&d, &leaf, count, &at, dim, Far) },
		func() { pointDistancesGo(&d, &leaf, count, &at, dim, Far) })
	for _, k := range []int{1, 5} {
		s := Search{At: at, Dim: dim, K: k, Leaves: Table{Chunks: []unsafe.Pointer{unsafe.Pointer(&leaf)}}}
		refs, onlyFirst := [Width]uint32{LeafFlag + count - 1}, ChildDistances{Order: [Width]uint32{1: Far}}
		pair("ScanLeaves"+strconv.Itoa(k),
			func() { s.Best, s.Limit = empty, Far; ScanLeaves(&s, &refs, &onlyFirst, 0) },
			func() { s.Best, s.Limit = empty, Far; scanLeavesGo(&s, &refs, &onlyFirst, 0) })
	}
	pair("Rank", func() { Rank(&ranks, &values, many) }, func() { rankGo(&ranks, &values, many) })
	pair("Classify",
		func() { Classify(&classes[0], &atOrAbove, &items[0], 16, many, &pivots) },
		func() { classifyGo(&classes[0], &atOrAbove, &items[0], 16, many, &pivots) })
	pair("Extent", func() { Extent(&bounds.Max, &items[0], 16, many, dim) }, func() { extentGo(&bounds.Max, &items[0], 16, many, dim) })
	pair("EncloseLeaf", func() { EncloseLeaf(&bounds, &leaf, count, dim) }, func() { encloseLeafGo(&bounds, &leaf, count, dim) })
	pair("EncloseChildren",
		func() { EncloseChildren(&bounds, &boxes, &balls, &sizes, dim) },
		func() { encloseChildrenGo(&bounds, &boxes, &balls, &sizes, dim) })
}
