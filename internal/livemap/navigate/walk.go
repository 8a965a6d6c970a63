package navigate

import "github.com/unis/unis/spatial"

type (
	node = spatial.Node[[3]float32]
	box  = spatial.Box[[3]float32]
)

// walker visits the points in the parts of a tree that it may enter.
type walker struct {
	enter func(box) bool
	visit func([3]float32) (more bool)
	leaf  []spatial.Item[[3]float32]
}

// walk reports whether it got to the end, rather than being stopped by visit.
func (w *walker) walk(n node) bool {
	if n.Len() == 0 || !w.enter(n.Box()) {
		return true
	}
	for i := range n.NumChildren() {
		if !w.walk(n.Child(i)) {
			return false
		}
	}
	if n.NumChildren() == 0 {
		w.leaf = n.AppendItems(w.leaf[:0])
		for _, it := range w.leaf {
			if !w.visit(it.Point) {
				return false
			}
		}
	}
	return true
}
