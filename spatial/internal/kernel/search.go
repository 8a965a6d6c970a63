package kernel

import (
	"math/bits"
	"unsafe"
)

// A node names each child by a 32-bit reference. That of a leaf is LeafFlag, plus LeafSize
// times the leaf's block, plus its count less one.
const (
	LeafFlag    = 1 << 31
	ChunkBlocks = 256 // blocks in a chunk of a Table
)

// Table finds equal blocks of memory by their index.
type Table struct {
	Chunks []unsafe.Pointer
	Stride uintptr
}

// Block returns the address of a block. It is sound for any index that the table's arena has
// handed out: the offset stays inside one chunk, and the chunk's pointer keeps its memory alive.
func (t *Table) Block(index uint32) unsafe.Pointer {
	return unsafe.Add(t.Chunks[index/ChunkBlocks], uintptr(index%ChunkBlocks)*t.Stride)
}

// Search is one query's state, as far as the kernels know it.
type Search struct {
	Distances Distances // of the leaf at hand; working memory for ScanLeaves
	Best      Best      // only for a K up to Width. Lanes from K on mean nothing.

	At     Vec
	Leaves Table
	Dim    int // the axes that count towards distance
	K      int

	Limit uint32 // only points nearer than this are of interest
	Floor uint32 // children nearer than this are never pruned

	// Only points from Low to High on HeightAxis count, unless that axis is 0.
	HeightAxis int
	Low, High  float32 // side by side, for the assembly
}

// MayImprove reports whether a child at some distance may hold a better point.
func (s *Search) MayImprove(distance uint32) bool { return distance < max(s.Limit, s.Floor) }

// Leaf returns the leaf that holds a slot. Below four dimensions a block is shorter than a
// Leaf. The cast is sound because its chunk goes on past it, and the missing rows are never used.
func (s *Search) Leaf(slot uint32) *Leaf { return (*Leaf)(s.Leaves.Block(slot / LeafSize)) }

// InBand returns a mask of those of a leaf's first count points that lie in the band.
func (s *Search) InBand(leaf *Leaf, count int) uint32 {
	return Between(&leaf.Axis[s.HeightAxis%MaxDim], count, s.Low, s.High)
}

// Between returns a mask of those of the first count values that lie from low to high.
func Between(values *[LeafSize]float32, count int, low, high float32) (mask uint32) {
	for i := count - 1; i >= 0; i-- { // It compiles to no branch on the values.
		var above, below uint32
		if values[i] >= low {
			above = 1
		}
		if values[i] <= high {
			below = 1
		}
		mask += mask + above&below
	}
	return mask
}

// scanLeavesGo goes through a node's children in their Order, from the given place on, for a K
// up to Width. It merges each leaf that may improve the search into Best, and lowers Limit.
// It returns the place of the first such child that is no leaf, or Width when none is left.
func scanLeavesGo(s *Search, children *[Width]uint32, d *ChildDistances, place int) int {
	for ; place < Width && s.MayImprove(d.Order[place]&^(Width-1)); place++ {
		lane := d.Order[place] % Width
		if !s.MayImprove(d.Distance[lane]) {
			continue
		}
		if children[lane] < LeafFlag {
			return place
		}
		slot, count := children[lane]&^LeafFlag&^(LeafSize-1), int(children[lane]%LeafSize)+1
		near := pointDistancesGo(&s.Distances, s.Leaf(slot), count, &s.At, s.Dim, s.Limit)
		if s.HeightAxis != 0 {
			near &= s.InBand(s.Leaf(slot), count)
		}
		for ; near != 0; near &= near - 1 {
			i := uint32(bits.TrailingZeros32(near))
			s.Best.insert(s.K, s.Distances[i], slot+i)
		}
		s.Limit = s.Best.Distance[s.K-1]
	}
	return Width
}

// insert puts a point among the first k, behind any that are as near.
func (b *Best) insert(k int, distance, slot uint32) {
	for i := k - 1; i >= 0 && b.Distance[i] > distance; i-- {
		if i+1 < k {
			b.Distance[i+1], b.Slot[i+1] = b.Distance[i], b.Slot[i]
		}
		b.Distance[i], b.Slot[i] = distance, slot
	}
}
