package spatial

import (
	"math"
	"math/bits"
	"slices"

	"github.com/unis/unis/spatial/internal/kernel"
	"github.com/unis/unis/spatial/internal/keysort"
)

// appendNeighbors looks up the items that keys name.
func appendNeighbors[P Point](dst []Neighbor[P], s *search, keys []keysort.Key) []Neighbor[P] {
	dst = slices.Grow(dst, len(keys))
	found := dst[len(dst):][:len(keys)]
	for i, key := range keys {
		l, lane := s.Leaf(key.Owner()), int(key.Owner()%leafSize)
		out := &found[i]
		loadPoint(&out.Point, l, lane)
		out.ID, out.Distance = l.ID[lane], sqrt(math.Float32frombits(uint32(key.Value())))
	}
	return dst[:len(dst)+len(keys)]
}

// appendBest is appendNeighbors for a search that wants few, and has them in order in Best.
func appendBest[P Point](dst []Neighbor[P], s *search) []Neighbor[P] {
	for i, distance := range s.Best.Distance[:s.K] {
		if distance >= s.cutoff {
			break
		}
		dst = append(dst, Neighbor[P]{})
		out, l, lane := &dst[len(dst)-1], s.Leaf(s.Best.Slot[i]), int(s.Best.Slot[i]%leafSize)
		loadPoint(&out.Point, l, lane)
		out.ID, out.Distance = l.ID[lane], sqrt(math.Float32frombits(distance))
	}
	return dst
}

// hit is a leaf with a mask of its points that match.
type hit struct {
	distances  kernel.Distances
	slot, mask uint32
}

// appendHits is appendNeighbors for a search that takes all matches. It copies them out
// leaf by leaf.
func appendHits[P Point](dst []Neighbor[P], s *search) []Neighbor[P] {
	for h := range s.hits {
		hit := &s.hits[h]
		l, mask, first := s.Leaf(hit.slot), hit.mask, len(dst)
		dst = slices.Grow(dst, bits.OnesCount32(mask))[:first+bits.OnesCount32(mask)]
		for i, found := 0, dst[first:]; i < len(found); i, mask = i+1, mask&(mask-1) {
			out, lane := &found[i], int(uint(bits.TrailingZeros32(mask))%leafSize)
			loadPoint(&out.Point, l, lane)
			out.ID, out.Distance = l.ID[lane], sqrt(math.Float32frombits(hit.distances[lane]))
		}
	}
	return dst
}
