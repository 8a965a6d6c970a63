package keysort

import (
	"unsafe"

	"github.com/unis/unis/spatial/internal/kernel"
)

// Column is Len floats that lie Stride bytes apart, such as one axis of some points.
// They must lie in one allocation: that is what makes reading them through First sound.
type Column struct {
	First       *float32
	Stride, Len int
}

func (c Column) ordered(i int) int32 {
	return Ordered(*(*float32)(unsafe.Add(unsafe.Pointer(c.First), i*c.Stride)))
}

// Key returns the key of the i-th float, whose owner is i.
func (c Column) Key(i int) Key { return New(c.ordered(i), uint32(i)) }

// Order returns the indexes of at most kernel.MaxRank floats, from the least float to
// the greatest. They are valid until the next call.
func (s *Sorter) Order(c Column) []uint8 {
	for i := range s.values[:c.Len] {
		s.values[i] = c.ordered(i)
	}
	kernel.Rank(&s.ranks, &s.values, c.Len)
	var ties [kernel.MaxRank]uint8
	for i, rank := range s.ranks[:c.Len] {
		s.order[uint8(rank)+ties[uint8(rank)]] = uint8(i)
		ties[uint8(rank)]++
	}
	return s.order[:c.Len]
}
