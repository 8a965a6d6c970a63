package navigate

import (
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/spatial"
)

type (
	box  = spatial.Box[[3]float32]
	item = spatial.Item[[3]float32]
	node = spatial.Node[[3]float32]
)

// reachesFloor reports whether a band that starts at this height above the robot's base
// takes in the floor. The floor's measured height is allowed a centimetre of error.
func reachesFloor(s *livemap.Snapshot, minHeight float64) bool {
	return minHeight <= min(s.Ground+0.01, 0)
}

// walker visits the points in the parts of a tree that it may enter.
type walker struct {
	enter     func(box) bool
	visit     func([3]float32) (more bool)
	withFloor bool
	leaf      []item
}

// walk reports whether it got to the end, rather than being stopped by visit.
func (w *walker) walk(s *livemap.Snapshot) bool {
	return livemap.EachLeaf(s.Tree().Root(), w.enter, func(leaf node) bool {
		w.leaf = leaf.AppendItems(w.leaf[:0])
		for _, it := range w.leaf {
			if (w.withFloor || !livemap.IsFloor(it.ID)) && !w.visit(it.Point) {
				return false
			}
		}
		return true
	})
}
