package kmeans

import "math"

// border is the plane halfway between two centroids. Most cells that cannot be
// assigned whole lie between just two, where one dot product replaces two distances.
type border struct {
	normal vector // It points from the first centroid to the second,
	reach  vector // and this is its absolute value.
	offset float64
	doubt  float64 // Within this height, rounding could put a point on either side.
	pair   []candidate
}

// height is negative on the first centroid's side and positive on the second's.
func (b *border) height(p vector) float64 { return b.normal.dot(p) - b.offset }

func (a *assigner[P]) shareBetweenTwo(c *cell[P], pair []candidate) {
	first, second := pair[0].at, pair[1].at
	middle, half := c.extent()
	corner := middle.abs().plus(half)
	b := border{normal: second.minus(first), pair: pair}
	b.reach = b.normal.abs()
	b.offset = b.normal.dot(first.plus(second)) / 2
	b.doubt = rounding * (b.reach.dot(corner.plus(first.abs()).plus(second.abs())) + middle.distance2(first) + middle.distance2(second) + half.dot(half))
	a.cut(c, &b)
}

// cut assigns a cell that the border runs through.
func (a *assigner[P]) cut(c *cell[P], b *border) {
	if c.children == 0 {
		a.cutLeaf(c, b)
		return
	}
	children := a.cells[c.first : c.first+c.children]
	for i := range children {
		child := &children[i]
		lo, hi := widen(child.box.Min), widen(child.box.Max)
		height := b.height(lo.plus(hi).times(0.5))
		if math.Abs(height) <= b.reach.dot(hi.minus(lo))/2+b.doubt {
			a.cut(child, b)
		} else {
			a.tallies[b.pair[1-isNegative(height)].slot].add(child.sum, int(child.count))
		}
	}
}

// cutLeaf sums the points on each side without a branch that depends on the side.
func (a *assigner[P]) cutLeaf(c *cell[P], b *border) {
	var sides [2]tally
	points := a.pointsOf(c)
	for i := range points {
		p := widen(points[i])
		height := b.height(p)
		if math.Abs(height) <= b.doubt {
			a.sharePoints(points, b.pair)
			return
		}
		sides[1-isNegative(height)].add(p, 1)
	}
	for side, t := range sides {
		a.tallies[b.pair[side].slot].add(t.sum, t.count)
	}
}

// isNegative returns 1 if v is negative and else 0.
func isNegative(v float64) uint64 { return math.Float64bits(v) >> 63 }
