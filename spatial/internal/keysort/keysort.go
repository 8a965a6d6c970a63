// Package keysort sorts and selects among 64-bit keys that carry a value in their upper
// half and its owner in the lower.
//
// Distances and coordinates come in no predictable order, so a comparison that branches
// is wrong half the time. Here long runs are partitioned without a branch, and short ones
// are put in place by the rank kernel.
package keysort

import (
	"math"
	"math/bits"
	"slices"

	"github.com/unis/unis/spatial/internal/kernel"
)

// Below these lengths, ranking every key against every other beats partitioning.
const (
	shortSort   = 96
	shortSelect = 48
)

// Key joins a value, ordered as a signed integer, to its owner.
type Key int64

// New returns the key of a value and its owner.
func New(value int32, owner uint32) Key { return Key(value)<<32 | Key(owner) }

// Value returns the half that keys are ordered by.
func (k Key) Value() int32 { return int32(k >> 32) }

// Owner returns the half that is carried along.
func (k Key) Owner() uint32 { return uint32(k) }

// Ordered maps a float to an integer of the same order.
func Ordered(x float32) int32 {
	b := int32(math.Float32bits(x))
	return b ^ b>>31&math.MaxInt32
}

// Float is the inverse of [Ordered].
func Float(b int32) float32 { return math.Float32frombits(uint32(b ^ b>>31&math.MaxInt32)) }

// Sorter is working memory. The zero value is ready, and nothing is allocated.
type Sorter struct {
	values, ranks [kernel.MaxRank]int32
	keys          [kernel.MaxRank]Key
	order         [kernel.MaxRank]uint8
}

// Sort orders keys by value. Equal values come in any order.
func (s *Sorter) Sort(keys []Key) { s.sort(keys, depthLimit(keys)) }

func (s *Sorter) sort(keys []Key, depthLimit int) {
	for ; len(keys) > shortSort; depthLimit-- {
		if depthLimit == 0 {
			slices.Sort(keys)
			return
		}
		p := partition(keys)
		s.sort(keys[:p], depthLimit-1)
		keys = keys[p+1:]
	}
	s.SortShort(keys)
}

// Select moves to keys[k] the key that sorting would put there, with no larger value
// before it and no smaller one after.
func (s *Sorter) Select(keys []Key, k int) {
	for depthLimit := depthLimit(keys); len(keys) > shortSelect; depthLimit-- {
		if depthLimit == 0 {
			slices.Sort(keys)
			return
		}
		switch p := partition(keys); {
		case k < p:
			keys = keys[:p]
		case k > p:
			keys, k = keys[p+1:], k-p-1
		default:
			return
		}
	}
	s.SortShort(keys)
}

// SortShort is Sort for at most kernel.MaxRank keys.
func (s *Sorter) SortShort(keys []Key) {
	for i, key := range keys {
		s.keys[uint8(i)], s.values[uint8(i)] = key, key.Value()
	}
	kernel.Rank(&s.ranks, &s.values, len(keys))
	var ties [kernel.MaxRank]uint8 // equal values share a rank, and line up behind it
	for i, rank := range s.ranks[:len(keys)] {
		keys[uint8(rank)+ties[uint8(rank)]] = s.keys[uint8(i)]
		ties[uint8(rank)]++
	}
}

// depthLimit is how many partitions may go by before the input counts as adversarial.
func depthLimit(keys []Key) int { return 2 * bits.Len(uint(len(keys))) }

// partition moves a middling key to its sorted place, with the smaller keys before it,
// and returns that place.
func partition(keys []Key) int {
	last := len(keys) - 1
	a, b, c := last/4, last/2, last-last/4
	pivot := max(min(keys[a], keys[b]), min(max(keys[a], keys[b]), keys[c]))
	switch pivot {
	case keys[a]:
		b = a
	case keys[c]:
		b = c
	}
	keys[b] = keys[last]
	smaller := 0
	for i, key := range keys[:last] {
		keys[i], keys[smaller] = keys[smaller], key
		var step int
		if key < pivot {
			step = 1
		}
		smaller += step
	}
	keys[last], keys[smaller] = keys[smaller], pivot
	return smaller
}
