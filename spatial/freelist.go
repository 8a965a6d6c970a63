package spatial

import "math/bits"

// freeList is the blocks of an arena that wait to be used again.
//
// A few come back last in, first out, while they are still in the cache. Many come back in
// ascending order, so that leaves which are made together lie together. Otherwise a tree
// that lives long ends up scattered, and a large search slows by a fifth.
type freeList struct {
	stack  []uint32
	sorted int      // how many at the bottom of the stack are in order
	marks  []uint64 // a bit for each block; all clear between calls
}

func (f *freeList) push(index uint32) { f.stack = append(f.stack, index) }

// pop removes a block from a list that has one. The arena has so many blocks in all.
func (f *freeList) pop(blocks int) uint32 {
	// Sorting waits until its cost is small beside that of the pushes since the last time.
	if len(f.stack)-f.sorted > 2*width+blocks/64+f.sorted/4 {
		f.sort(blocks)
	}
	last := len(f.stack) - 1
	index := f.stack[last]
	f.stack, f.sorted = f.stack[:last], min(f.sorted, last)
	return index
}

// sort puts the lowest block on top.
func (f *freeList) sort(blocks int) {
	for len(f.marks)*64 < blocks {
		f.marks = append(f.marks, 0)
	}
	for _, index := range f.stack {
		f.marks[index/64] |= 1 << (index % 64)
	}
	place := len(f.stack)
	for i, word := range f.marks {
		for ; word != 0; word &= word - 1 {
			place--
			f.stack[place] = uint32(i*64 + bits.TrailingZeros64(word))
		}
	}
	clear(f.marks)
	f.sorted = len(f.stack)
}

func (f *freeList) bytes() int { return 4*cap(f.stack) + 8*cap(f.marks) }
