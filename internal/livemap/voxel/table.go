package voxel

import (
	"iter"
	"math/bits"
)

const (
	bucketSlots = 12
	// mostPerBucket is the mean filling at which the table must grow. About one bucket in
	// eight has then overflowed.
	mostPerBucket = 9
)

// bucket is one cache line of the table. Each slot has a record's id and a tag, which is a
// byte of its voxel's hash, or 0 if the slot is empty. The voxel itself is not stored,
// since it follows from the record's point.
type bucket struct {
	tags     uint64 // These are the tags of the first eight slots,
	moreTags uint32 // and these of the other four.
	passed   uint32 // This many entries found the bucket full and went on to the next.
	ids      [bucketSlots]uint32
}

// slots is a set of a bucket's slots. Slot i is bit 8*(i%8) + i/8.
type slots uint64

func (s slots) first() int {
	bit := bits.TrailingZeros64(uint64(s))
	return bit>>3 | bit&1<<3
}

func (s slots) rest() slots { return s & (s - 1) }

// tagged returns the slots that have a tag. It compares eight at a time, without a branch.
func (b *bucket) tagged(tag uint8) slots {
	const ones, low = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	x, y := b.tags^uint64(tag)*ones, uint64(b.moreTags)^uint64(tag)*ones
	return slots(^(x&low+low|x|low)>>7 | uint64(uint32(^(y&low+low|y|low)))>>6)
}

// flip gives an empty slot its tag, or takes the tag away again.
func (b *bucket) flip(slot int, tag uint8) {
	shifted := uint64(tag) << (slot & 7 * 8)
	later := -uint64(slot >> 3)
	b.tags ^= shifted &^ later
	b.moreTags ^= uint32(shifted & later)
}

// table finds records by the hashes of their voxels. Nearly every look-up reads one cache
// line, and a removal leaves no mark behind, so the table does not silt up over hours.
// Its length is a power of two.
type table []bucket

func tagOf(hash uint64) uint8 { return max(uint8(hash>>56), 1) }

func (t table) home(hash uint64) *bucket { return &t[hash&uint64(len(t)-1)] }

// candidates yields the ids that may belong to a hash.
func (t table) candidates(hash uint64) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for step := range uint64(len(t)) {
			b := t.home(hash + step)
			for s := b.tagged(tagOf(hash)); s != 0; s = s.rest() {
				if !yield(b.ids[s.first()]) {
					return
				}
			}
			if b.passed == 0 {
				return
			}
		}
	}
}

// likely returns the first of a hash's candidates in its home, or 0. It does not branch,
// since a wrong guess would cancel the loads that are under way.
func (t table) likely(hash uint64) uint32 {
	b := t.home(hash)
	s := b.tagged(tagOf(hash))
	return b.ids[s.first()] & uint32(-int64(s)>>63)
}

// add enters an id that is not in the table, which has room for it.
func (t table) add(hash uint64, id uint32) {
	for at := hash; ; at++ {
		b := t.home(at)
		if empty := b.tagged(0); empty != 0 {
			b.flip(empty.first(), tagOf(hash))
			b.ids[empty.first()] = id
			return
		}
		b.passed++
	}
}

// remove takes out an id that is in the table.
func (t table) remove(hash uint64, id uint32) {
	for at := hash; ; at++ {
		b := t.home(at)
		for s := b.tagged(tagOf(hash)); s != 0; s = s.rest() {
			if b.ids[s.first()] == id {
				b.flip(s.first(), tagOf(hash))
				return
			}
		}
		b.passed--
	}
}
