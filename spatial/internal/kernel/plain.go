package kernel

import (
	"math"
	"slices"
	"unsafe"
)

// shrink takes a few rounding errors off a distance, so that it stays a lower bound.
const shrink = 1 - 0x1p-20

// square rounds the product, which stops the compiler from fusing it with a sum.
func square(x float32) float32 { return float32(x * x) }

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// positive returns x, or 0 if x is negative, without a branch.
func positive(x float32) float32 {
	return math.Float32frombits(uint32(max(int32(math.Float32bits(x)), 0)))
}

// boxDistancesGo measures from a point to each box. The lanes in the mask skip are Far.
func boxDistancesGo(out *ChildDistances, boxes *Boxes, at *Vec, dim int, skip uint32) {
	var sums Lanes
	for a := range dim {
		side := &boxes[a]
		for i := range Width {
			sums[i] += square(positive(side.Min[i]-at[a]) + positive(at[a]-side.Max[i]))
		}
	}
	for i := range Width {
		out.Distance[i] = math.Float32bits(sums[i])
	}
	out.order(skip)
}

// ballDistancesGo measures from a point to each ball likewise, rounding down. See also [Inside].
func ballDistancesGo(out *ChildDistances, balls *Balls, at *Vec, dim int, skip uint32) {
	for i := range Width {
		var sum float32
		for a := range dim {
			sum += square(balls.Center[a][i] - at[a])
		}
		gap := positive(float32(sqrt(sum)*shrink) - balls.Radius[i])
		out.Distance[i] = max(math.Float32bits(square(gap)), math.Float32bits(sum)>>8)
	}
	out.order(skip)
}

func (r *ChildDistances) order(skip uint32) {
	for i := range r.Distance {
		r.Distance[i] |= skip >> i & 1 * Far
		r.Order[i] = r.Distance[i]&^7 | uint32(i)
	}
	slices.Sort(r.Order[:])
}

// pointDistancesGo measures from a point to the first count points of a leaf, and
// sets the other lanes to Far. Bit i of the result says that point i is nearer than limit.
func pointDistancesGo(out *Distances, leaf *Leaf, count int, at *Vec, dim int, limit uint32) uint32 {
	var sums [LeafSize]float32
	for a := range dim {
		for i, x := range leaf.Axis[a][:count] {
			sums[i] += square(x - at[a])
		}
	}
	var near uint32
	for i := range count {
		out[i] = math.Float32bits(sums[i])
		near |= (out[i] - limit) >> 31 << i
	}
	for i := count; i < LeafSize; i++ {
		out[i] = Far
	}
	return near
}

// rankGo counts, for each of the first n values, how many of those n are smaller.
// Ranks past n may be overwritten.
func rankGo(ranks, values *[MaxRank]int32, n int) {
	sorted := *values
	slices.Sort(sorted[:n])
	for i, v := range values[:n] {
		rank, _ := slices.BinarySearch(sorted[:n], v)
		ranks[i] = int32(rank)
	}
}

// classifyGo reads n > 0 floats that lie stride bytes apart. It writes for each how many
// pivots are at or below it, and for each pivot how many floats are at or above it. The pointer
// arithmetic is sound as long as the floats lie in one slice, and classes has room for n.
func classifyGo(classes *uint8, atOrAbove *[Width]uint32, values *float32, stride, n int, pivots *Lanes) {
	*atOrAbove = [Width]uint32{}
	for i, out := 0, unsafe.Slice(classes, n); i < n; i++ {
		v := *(*float32)(unsafe.Add(unsafe.Pointer(values), i*stride))
		var class uint8
		for p, pivot := range pivots {
			var hit uint8
			if v >= pivot {
				hit = 1
			}
			class += hit
			atOrAbove[p] += uint32(hit)
		}
		out[i] = class
	}
}

// extentGo writes the sides of the box around n > 0 points that lie stride bytes apart.
// Sixteen bytes of one slice must be readable at each, which makes the pointer arithmetic
// sound. Lanes past dim mean nothing.
func extentGo(out *Vec, points *float32, stride, n, dim int) {
	for a := range dim {
		low, high := float32(math.Inf(1)), float32(math.Inf(-1))
		for i := range n {
			v := *(*float32)(unsafe.Add(unsafe.Pointer(points), i*stride+4*a))
			low, high = min(low, v), max(high, v)
		}
		out[a] = high - low
	}
}

// encloseLeafGo bounds the first count > 0 points of a leaf. The ball is about their
// centroid, and its radius is not yet rounded outward.
func encloseLeafGo(out *Bounds, leaf *Leaf, count, dim int) {
	var squares [LeafSize]float32
	for a := range dim {
		row := leaf.Axis[a][:count]
		var sum float32
		for _, x := range row {
			sum += x - row[0] // about a member, so that far coordinates keep their digits
		}
		out.Min[a], out.Max[a] = slices.Min(row), slices.Max(row)
		out.Center[a] = row[0] + sum/float32(count)
		for i, x := range row {
			squares[i] += square(x - out.Center[a])
		}
	}
	out.Radius = sqrt(slices.Max(squares[:count]))
}

// encloseChildrenGo bounds a node's children, each weighted by its size, as
// encloseLeafGo bounds points. Unused lanes have size 0; the first lane is in use.
func encloseChildrenGo(out *Bounds, boxes *Boxes, balls *Balls, sizes *[Width]uint32, dim int) {
	var squares Lanes
	for a := range dim {
		centers := &balls.Center[a]
		var sum, weight float32
		for i, size := range sizes {
			if size > 0 {
				sum += float32(size) * (centers[i] - centers[0])
				weight += float32(size)
			}
		}
		out.Min[a], out.Max[a] = slices.Min(boxes[a].Min[:]), slices.Max(boxes[a].Max[:])
		out.Center[a] = centers[0] + sum/weight
		for i := range squares {
			squares[i] += square(centers[i] - out.Center[a])
		}
	}
	out.Radius = 0
	for i, size := range sizes {
		if size > 0 {
			out.Radius = max(out.Radius, sqrt(squares[i])+balls.Radius[i])
		}
	}
}
