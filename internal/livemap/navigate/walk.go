package navigate

import (
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/spatial"
)

type box = spatial.Box[[3]float32]

// walker visits the points in the parts of a tree that it may enter.
type walker struct {
	enter func(box) bool
	visit func([3]float32) (more bool)
	leaf  []spatial.Item[[3]float32]
}

// walk reports whether it got to the end, rather than being stopped by visit.
func (w *walker) walk(s *livemap.Snapshot) bool {
	return livemap.EachLeaf(s.Tree().Root(), w.enter, func(leaf spatial.Node[[3]float32]) bool {
		w.leaf = leaf.AppendItems(w.leaf[:0])
		for _, it := range w.leaf {
			if !w.visit(it.Point) {
				return false
			}
		}
		return true
	})
}
