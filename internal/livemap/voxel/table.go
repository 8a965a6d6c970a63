package voxel

import (
	"math/bits"
	"unsafe"
)

// slot names a record by its voxel's hash. The key is not stored, since it follows
// from the record's point. An id of 0 marks an empty slot.
type slot struct{ hash, id uint32 }

// idFor returns the slot's id if it has the given hash, else 0. It does not branch, since
// a wrong guess would cancel the loads that are under way.
func (s slot) idFor(hash uint32) uint32 { return s.id & uint32((uint64(s.hash^hash)-1)>>32) }

// table is a hash table with linear probing. A slot's home is the top bits of its
// hash, so growing the table reads and writes memory in order.
type table struct {
	slots []slot
	shift uint8
}

const (
	slotBytes  = int(unsafe.Sizeof(slot{}))
	firstSlots = 1 << 10
)

func newTable(slots int) table {
	return table{make([]slot, slots), uint8(32 - bits.TrailingZeros(uint(slots)))}
}

func (t *table) home(hash uint32) uint32 { return hash >> (t.shift & 31) }

func (t *table) next(at uint32) uint32 { return (at + 1) & uint32(len(t.slots)-1) }

// reserve makes room for n entries, with at most five slots in eight taken.
func (t *table) reserve(n int) {
	size := len(t.slots)
	for n > size/8*5 {
		size *= 2
	}
	if size == len(t.slots) {
		return
	}
	larger := newTable(size)
	for _, s := range t.slots {
		if s.id == 0 {
			continue
		}
		at := larger.home(s.hash)
		for larger.slots[at].id != 0 {
			at = larger.next(at)
		}
		larger.slots[at] = s
	}
	*t = larger
}

// remove takes out an entry that is present. Later entries move back into the hole,
// so a table that lives for hours does not silt up with marks of deletion.
func (t *table) remove(gone slot) {
	hole := t.home(gone.hash)
	for t.slots[hole] != gone {
		hole = t.next(hole)
	}
	mask := uint32(len(t.slots) - 1)
	for at := t.next(hole); t.slots[at].id != 0; at = t.next(at) {
		if (at-t.home(t.slots[at].hash))&mask >= (at-hole)&mask {
			t.slots[hole], hole = t.slots[at], at
		}
	}
	t.slots[hole] = slot{}
}
