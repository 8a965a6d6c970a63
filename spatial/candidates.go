package spatial

import (
	"math/bits"
	"slices"

	"github.com/unis/unis/spatial/internal/kernel"
	"github.com/unis/unis/spatial/internal/keysort"
)

// candidates keeps the k nearest points offered so far, each as a squared distance and a
// slot. Up to eight stay sorted in a vector. More go into a buffer, which is cut back to
// k by selection now and then; that is cheaper than keeping a heap.
type candidates struct {
	best  kernel.Best
	k     int
	limit uint32 // only points nearer than this are of interest

	cutoff uint32 // the limit before any point was offered
	keys   []keysort.Key
	cutAt  int // the buffer's length at which it is next cut
	sorter keysort.Sorter
}

func (c *candidates) reset(k int, limit uint32) {
	c.k, c.limit, c.cutoff = k, limit, limit
	c.keys, c.cutAt = c.keys[:0], k
	c.best.Distance = [width]uint32{limit, limit, limit, limit, limit, limit, limit, limit}
}

// offer takes a non-empty mask of a leaf's points, the first of which has the given slot.
func (c *candidates) offer(d *kernel.Distances, mask, slot uint32) {
	if c.k <= width {
		if bits.OnesCount32(mask) > width {
			mask &= kernel.Shortlist(d, c.k)
		}
		kernel.KeepBest(&c.best, d, mask, slot)
		c.limit = c.best.Distance[uint(c.k-1)%width]
		return
	}
	keys := slices.Grow(c.keys, leafSize)
	room, n := (*[leafSize]keysort.Key)(keys[len(keys):cap(keys)]), uint(0)
	for ; mask != 0; mask &= mask - 1 {
		i := uint32(bits.TrailingZeros32(mask)) % leafSize
		room[n%leafSize] = keysort.New(int32(d[i]), slot+i)
		n++
	}
	if c.keys = keys[:len(keys)+int(n)]; len(c.keys) >= c.cutAt {
		c.cut()
	}
}

// cut keeps the k nearest of the buffer, with the farthest of them last.
func (c *candidates) cut() {
	c.sorter.Select(c.keys, c.k-1)
	c.keys = c.keys[:c.k]
	c.limit = uint32(c.keys[c.k-1].Value())
	c.cutAt = c.k + c.k/2
}

// finish returns the k nearest. When there are as many as k, the farthest is last even
// if they are not sorted.
func (c *candidates) finish(sorted bool) []keysort.Key {
	if c.k <= width {
		for i, distance := range c.best.Distance[:c.k] {
			if distance < c.cutoff {
				c.keys = append(c.keys, keysort.New(int32(distance), c.best.Slot[i]))
			}
		}
		return c.keys
	}
	if len(c.keys) > c.k && (!sorted || len(c.keys) > kernel.MaxRank/2) {
		c.cut()
	}
	if sorted {
		c.sorter.Sort(c.keys)
	}
	return c.keys[:min(c.k, len(c.keys))]
}
