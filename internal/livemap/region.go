package livemap

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

// Region is a box in some frame, which may be turned against the map's axes, prepared
// for tests against a tree's points and boxes.
type Region struct {
	fromTree tf.Matrix
	sides    [3]Interval
}

// NewRegion prepares a box, whose sides may be infinite, for a tree with the given origin.
// The box is given in a frame whose pose in the map is frame.
func NewRegion(frame tf.Transform, origin r3.Vec, box r3.Box) *Region {
	return &Region{
		fromTree: relativeTo(origin, frame).Inverse().Matrix(),
		sides:    [3]Interval{{box.Min.X, box.Max.X}, {box.Min.Y, box.Max.Y}, {box.Min.Z, box.Max.Z}},
	}
}

// Place returns a point of the tree in the region's frame.
func (r *Region) Place(p [3]float32) r3.Vec {
	x, y, z := r.fromTree.Apply(float64(p[0]), float64(p[1]), float64(p[2]))
	return r3.Vec{X: x, Y: y, Z: z}
}

// Holds reports whether a point of the tree lies in the region.
func (r *Region) Holds(p [3]float32) bool {
	at := r.Place(p)
	return r.sides[2].Contains(at.Z) && r.sides[0].Contains(at.X) && r.sides[1].Contains(at.Y)
}

// Touches reports whether a box of the tree may hold a point of the region.
func (r *Region) Touches(b spatial.Box[[3]float32]) bool {
	const rounding = 1e-6
	for axis, row := range r.fromTree {
		centre, half := row[3], rounding
		for i := range 3 {
			lo, hi := float64(b.Min[i]), float64(b.Max[i])
			centre += row[i] * (lo + hi) / 2
			half += math.Abs(row[i]) * (hi - lo) / 2
		}
		if centre+half < r.sides[axis].Min || centre-half > r.sides[axis].Max {
			return false
		}
	}
	return true
}

// EachLeaf visits the leaves below n, skipping every box that enter refuses. It stops, and
// returns false, when visit does.
func EachLeaf(n spatial.Node[[3]float32], enter func(spatial.Box[[3]float32]) bool, visit func(spatial.Node[[3]float32]) bool) bool {
	if n.Len() == 0 || !enter(n.Box()) {
		return true
	}
	children := n.NumChildren()
	for i := range children {
		if !EachLeaf(n.Child(i), enter, visit) {
			return false
		}
	}
	return children > 0 || visit(n)
}

// relativeTo turns a pose in the map's frame into one in a tree's coordinates.
func relativeTo(origin r3.Vec, pose tf.Transform) tf.Transform {
	pose.Translation = r3.Sub(pose.Translation, origin)
	return pose
}
