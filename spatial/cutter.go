package spatial

import (
	"slices"

	"github.com/unis/unis/learnedsplit"
	"github.com/unis/unis/spatial/internal/keysort"
)

// cutter finds where to cut a column of coordinates into even parts.
//
// It is not generic, on purpose: generic code is compiled in the package that uses it,
// where the small functions of keysort are not always inlined.
type cutter struct {
	sorter keysort.Sorter
	keys   []keysort.Key
	sample []float32
}

// learnPivots fits the pivots to a sample of the values.
func (c *cutter) learnPivots(pivots []float32, values keysort.Column, rate float64) {
	keys := c.keys[:0]
	for i := range learnedsplit.Sample(values.Len, len(pivots)+1, rate) {
		keys = append(keys, values.Key(i))
	}
	c.sorter.Sort(keys)
	sample := c.sample[:0]
	for _, key := range keys {
		sample = append(sample, keysort.Float(key.Value()))
	}
	learnedsplit.FromSample(pivots, sample)
	c.keys, c.sample = keys, sample
}

// sortedKeys returns the values' keys, in full order or only well enough ordered to be
// cut into equal parts.
func (c *cutter) sortedKeys(values keysort.Column, parts int, fully bool) []keysort.Key {
	c.keys = slices.Grow(c.keys[:0], values.Len)
	keys := c.keys[:values.Len]
	for i := range keys {
		keys[i] = values.Key(i)
	}
	if fully {
		c.sorter.Sort(keys)
		return keys
	}
	for i, end := parts-1, len(keys); i > 0; i-- {
		cut := i * len(keys) / parts
		c.sorter.Select(keys[:end], cut)
		end = cut
	}
	return keys
}

// trim lets go of the buffers that only a rare, large job needs.
func (c *cutter) trim() {
	if cap(c.keys) > keptScratch {
		c.keys, c.sample = nil, nil
	}
}
