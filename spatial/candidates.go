package spatial

import (
	"math/bits"
	"slices"

	"github.com/unis/unis/spatial/internal/kernel"
	"github.com/unis/unis/spatial/internal/keysort"
)

// candidates holds the K nearest points offered so far, each as a squared distance and a
// slot. Up to eight stay sorted in the search's Best, which a kernel keeps. More go into a
// buffer, which is cut back to K by selection now and then; that is cheaper than keeping a heap.
type candidates struct {
	cutoff uint32 // the limit before any point was offered
	keys   []keysort.Key
	cutAt  int // the buffer's length at which it is next cut
	sorter keysort.Sorter
}

// wantsFew reports whether the candidates fit in Best.
func (s *search) wantsFew() bool { return s.K <= width }

// reset starts a search for the k nearest points that are nearer than limit.
func (s *search) reset(k int, limit uint32) {
	s.K, s.Limit, s.cutoff = k, limit, limit
	s.keys, s.cutAt = s.keys[:0], k
	d := &s.Best.Distance // An array literal would go by way of the stack.
	d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7] = limit, limit, limit, limit, limit, limit, limit, limit
}

// offer buffers a mask of the points of the leaf at hand, the first of which has the given slot.
func (s *search) offer(mask, slot uint32) {
	keys := slices.Grow(s.keys, leafSize)
	room, n := (*[leafSize]keysort.Key)(keys[len(keys):cap(keys)]), uint(0)
	for ; mask != 0; mask &= mask - 1 {
		i := uint32(bits.TrailingZeros32(mask)) % leafSize
		room[n%leafSize] = keysort.New(int32(s.Distances[i]), slot+i)
		n++
	}
	if s.keys = keys[:len(keys)+int(n)]; len(s.keys) >= s.cutAt {
		s.cut()
	}
}

// cut keeps the k nearest of the buffer, with the farthest of them last.
func (s *search) cut() {
	s.sorter.Select(s.keys, s.K-1)
	s.keys = s.keys[:s.K]
	s.Limit = uint32(s.keys[s.K-1].Value())
	s.cutAt = s.K + s.K/2
}

// finish returns the k nearest. When there are as many as k, the farthest is last even
// if they are not sorted.
func (s *search) finish(sorted bool) []keysort.Key {
	if s.wantsFew() {
		for i, distance := range s.Best.Distance[:s.K] {
			if distance < s.cutoff {
				s.keys = append(s.keys, keysort.New(int32(distance), s.Best.Slot[i]))
			}
		}
		return s.keys
	}
	if len(s.keys) > s.K && (!sorted || len(s.keys) > kernel.MaxRank/2) {
		s.cut()
	}
	if sorted {
		s.sorter.Sort(s.keys)
	}
	return s.keys[:min(s.K, len(s.keys))]
}
