package kmeans

import (
	"math"
	"math/bits"

	"github.com/unis/unis/spatial"
	"github.com/unis/unis/spatial/internal/kernel"
)

// border is the plane halfway between two centroids. Most cells that cannot be
// assigned whole lie between just two, where one dot product in float32 replaces
// two distances in float64. A point's height over it is normal·point - offset,
// which is negative on the first centroid's side.
type border[P spatial.Point] struct {
	normal P
	// rising and falling are the normal's positive and negative parts, which find
	// the highest and the lowest corner of a box.
	rising, falling P
	offset          float32
	// doubt is the height within which rounding, ours or that of the two
	// distances, could put a point on either side.
	doubt float32
}

// newBorder returns the border for use inside a cell.
func newBorder[P spatial.Point](c *cell[P], first, second vector) border[P] {
	between := second.minus(first)
	length := math.Sqrt(between.dot(between))
	middle, half := c.extent()
	blur := rounding * (middle.distance2(first) + middle.distance2(second) + half.dot(half))
	if length == 0 || first.dot(first)+second.dot(second) > 100*spatial.MaxCoordinate*spatial.MaxCoordinate {
		return border[P]{doubt: math.MaxFloat32} // There is no plane, or none that float32 can hold.
	}
	normal := between.times(1 / length)
	magnitude := normal.abs()
	const rounding32, underflow = 0x1p-21, 1e-25
	farthest := magnitude.dot(middle.abs().plus(half).plus(first.abs().plus(second.abs()).times(0.5)))
	return border[P]{
		normal:  narrow[P](normal),
		rising:  narrow[P](normal.plus(magnitude).times(0.5)),
		falling: narrow[P](normal.minus(magnitude).times(0.5)),
		offset:  float32(normal.dot(first.plus(second)) / 2),
		doubt:   float32(min(rounding32*farthest+blur/length+underflow, math.MaxFloat32)),
	}
}

// cutChildren awards the children that lie on one side of the border, and queues the others.
func (a *assigner[P]) cutChildren(c *contest[P]) {
	b, children := c.border, a.childrenOf(c.cell)
	var below, above uint32
	for i := range children {
		box := &children[i].box
		highest := dot32(&b.rising, &box.Max) + dot32(&b.falling, &box.Min) - b.offset
		lowest := dot32(&b.rising, &box.Min) + dot32(&b.falling, &box.Max) - b.offset
		below |= signBit(highest+b.doubt) << (i & 31)
		above |= signBit(b.doubt-lowest) << (i & 31)
	}
	for cut := lowBits(len(children)) &^ (below | above); cut != 0; cut &= cut - 1 {
		a.enqueue(&children[bits.TrailingZeros32(cut)], c.near, b)
	}
	for whole := below | above; whole != 0; whole &= whole - 1 {
		i := bits.TrailingZeros32(whole)
		a.totals[c.near[above>>i&1].slot].add(children[i].sum, int(children[i].count))
	}
}

// cutLeaf sorts a leaf's points to the two sides of the border.
func (a *assigner[P]) cutLeaf(c *contest[P]) {
	points := a.pointsOf(c.cell)
	below, closest := c.border.sides(points)
	if closest <= c.border.doubt {
		a.sharePoints(points, c.near)
		return
	}
	for side, mask := range [...]uint32{below, lowBits(len(points)) &^ below} {
		a.totals[c.near[side].slot].add(sumOf(points, mask), bits.OnesCount32(mask))
	}
}

// A leaf's points must fit the bits of a mask.
const _ = uint(32 - kernel.LeafSize)

// sides returns a bit for each point that is below the border, and the least
// distance of any from it. It has no branch that depends on a point.
func (b *border[P]) sides(points []P) (below uint32, closest float32) {
	normal, offset, least := b.normal, b.offset, uint32(math.MaxUint32)
	for i := len(points) - 1; i >= 0; i-- {
		height := math.Float32bits(dot32(&normal, &points[i]) - offset)
		below = below<<1 | height>>31
		least = min(least, height<<1)
	}
	return below, math.Float32frombits(least >> 1)
}

func sumOf[P spatial.Point](points []P, mask uint32) (sum vector) {
	for ; mask != 0; mask &= mask - 1 {
		sum = sum.plus(widen(&points[bits.TrailingZeros32(mask)]))
	}
	return sum
}

func signBit(v float32) uint32 { return math.Float32bits(v) >> 31 }

func lowBits(n int) uint32 { return uint32(uint64(1)<<n - 1) }
