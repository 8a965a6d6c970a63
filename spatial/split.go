package spatial

import (
	"slices"
	"unsafe"

	"github.com/unis/unis/learnedsplit"
	"github.com/unis/unis/rebalance"
	"github.com/unis/unis/spatial/internal/kernel"
	"github.com/unis/unis/spatial/internal/keysort"
)

// widestAxis returns the axis along which more than one item, or an even sample of a
// great many, spread farthest.
func widestAxis[P Point](items []Item[P]) (widest int) {
	// The last item is left out, because the kernel reads past the end of a 2-D one.
	n := len(items) - 1
	step := n/twigSize/2*2 + 1
	var sides kernel.Vec
	kernel.Extent(&sides, &items[0].Point[0], step*int(unsafe.Sizeof(items[0])), (n+step-1)/step, dimension[P]())
	for a := range dimension[P]() {
		if sides[a] > sides[widest] {
			widest = a
		}
	}
	return widest
}

// split cuts items along an axis into len(pivots)+1 shares of about equal size, none
// empty, and writes the pivots between them. The shares lie in a buffer that it pushes.
func (e *editor[P]) split(s *shares[P], items []Item[P], axis int, pivots []float32) {
	if !e.tree.config.SortedPivots {
		e.learnPivots(pivots, items, axis)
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
	keys := e.sortedKeys(items, axis, len(pivots)+1)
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

// learnPivots fits the pivots to a sample of items.
func (e *editor[P]) learnPivots(pivots []float32, items []Item[P], axis int) {
	keys := e.keys[:0]
	for i := range learnedsplit.Sample(len(items), len(pivots)+1, e.tree.config.SampleRate) {
		keys = append(keys, keysort.New(keysort.Ordered(items[i].Point[axis]), uint32(i)))
	}
	e.sorter.Sort(keys)
	sample := e.sample[:0]
	for _, key := range keys {
		sample = append(sample, keysort.Float(key.Value()))
	}
	learnedsplit.FromSample(pivots, sample)
	e.keys, e.sample = keys, sample
}

// sortedKeys returns a key for each item, owned by its index, and ordered along an axis
// well enough to be cut into equal parts.
func (e *editor[P]) sortedKeys(items []Item[P], axis, parts int) []keysort.Key {
	e.keys = slices.Grow(e.keys[:0], len(items))
	keys := e.keys[:len(items)]
	for i := range items {
		keys[i] = keysort.New(keysort.Ordered(items[i].Point[axis]), uint32(i))
	}
	switch {
	case len(keys) <= kernel.MaxRank:
		e.sorter.SortShort(keys)
	case e.tree.config.SortedPivots:
		e.sorter.Sort(keys)
	default:
		for i, end := parts-1, len(keys); i > 0; i-- {
			cut := i * len(keys) / parts
			e.sorter.Select(keys[:end], cut)
			end = cut
		}
	}
	return keys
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
