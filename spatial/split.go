package spatial

import (
	"unsafe"

	"github.com/unis/unis/rebalance"
	"github.com/unis/unis/spatial/internal/kernel"
	"github.com/unis/unis/spatial/internal/keysort"
)

// column returns the coordinates of one or more items on an axis. Its strides stay
// inside items, since there is one for each.
func column[P Point](items []Item[P], axis int) keysort.Column {
	return keysort.Column{First: &items[0].Point[axis], Stride: int(unsafe.Sizeof(items[0])), Len: len(items)}
}

// widestAxis returns that of the first few axes along which more than one item, or an even
// sample of a great many, spread farthest.
func widestAxis[P Point](items []Item[P], axes int) (widest int) {
	// The last item is left out, because the kernel reads past the end of a 2-D one.
	n := len(items) - 1
	step := n/leafParentSize/2*2 + 1
	var sides kernel.Vec
	kernel.Extent(&sides, &items[0].Point[0], step*int(unsafe.Sizeof(items[0])), (n+step-1)/step, axes)
	for a := range axes {
		if sides[a] > sides[widest] {
			widest = a
		}
	}
	return widest
}

// split cuts items along an axis into len(pivots)+1 shares of about equal size, none
// empty, and writes the pivots between them. The shares lie in a buffer that it pushes.
func (e *editor[P]) split(s *shares[P], items []Item[P], axis int, pivots []float32) {
	values, config := column(items, axis), &e.tree.config
	if !config.SortedPivots {
		e.learnPivots(pivots, values, config.SampleRate)
		if len(items) > keptScratch && !e.bulk {
			e.partitionInPlace(s, items, axis, pivots) // a rebuild must not need the map's size twice over
		} else {
			e.partition(s, items, axis, pivots)
		}
		if s.even() {
			return
		}
		e.pop() // so many values are equal that no pivot parts them
	}
	keys := e.sortedKeys(values, len(pivots)+1, config.SortedPivots)
	s.items, s.count = e.push(len(items)), len(pivots)+1
	for i, key := range keys {
		s.items[i] = items[key.Owner()]
	}
	for i := range s.count {
		s.spans[i] = span{i * len(items) / s.count, (i + 1) * len(items) / s.count}
	}
	for i := range pivots {
		pivots[i] = keysort.Float(keys[s.spans[i].end].Value())
	}
}

// even reports whether the shares would make a balanced node with no empty child.
func (s *shares[P]) even() bool {
	var sizes [width]int
	for i := range s.count {
		if sizes[i] = len(s.part(i)); sizes[i] == 0 {
			return false
		}
	}
	return rebalance.Balanced(sizes[:s.count])
}
