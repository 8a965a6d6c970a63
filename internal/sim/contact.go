package sim

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// placedBox is a box in a frame that stands at a pose on the floor.
type placedBox struct {
	Box
	at Pose
}

func (b placedBox) gapToCylinder(c Cylinder) float64 {
	if !b.sharesHeight(c.Bottom, c.Top) {
		return math.Inf(1)
	}
	return max(0, b.gapToLocal(b.at.toLocal(r2.Vec{X: c.X, Y: c.Y}))-c.Radius)
}

// gapToBox uses two facts about rectangles that do not overlap: a side of one has
// the other wholly beyond it, and the shortest gap ends at a corner.
func (b placedBox) gapToBox(box Box) float64 {
	if !b.sharesHeight(box.Min.Z, box.Max.Z) {
		return math.Inf(1)
	}
	other := placedBox{Box: box}
	gap, apart := b.gapToCorners(other)
	otherGap, otherApart := other.gapToCorners(b)
	if !apart && !otherApart {
		return 0
	}
	return min(gap, otherGap)
}

// gapToCorners returns the gap to the other's nearest corner, and whether all its
// corners lie beyond one of b's sides.
func (b placedBox) gapToCorners(other placedBox) (gap float64, apart bool) {
	gap = math.Inf(1)
	low, high := r2.Vec{X: gap, Y: gap}, r2.Vec{X: -gap, Y: -gap}
	for _, x := range [2]float64{other.Min.X, other.Max.X} {
		for _, y := range [2]float64{other.Min.Y, other.Max.Y} {
			p := b.at.toLocal(other.at.toWorld(r2.Vec{X: x, Y: y}))
			gap = min(gap, b.gapToLocal(p))
			low, high = r2.Vec{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, r2.Vec{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
		}
	}
	return gap, low.X > b.Max.X || high.X < b.Min.X || low.Y > b.Max.Y || high.Y < b.Min.Y
}

func (b placedBox) gapToLocal(p r2.Vec) float64 {
	return math.Hypot(outside(p.X, b.Min.X, b.Max.X), outside(p.Y, b.Min.Y, b.Max.Y))
}

func (b placedBox) sharesHeight(bottom, top float64) bool { return bottom <= b.Max.Z && top >= b.Min.Z }
