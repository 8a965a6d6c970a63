package voxel

import (
	"slices"
	"unsafe"

	"gonum.org/v1/gonum/spatial/r3"
)

// Set holds at most one point in each voxel. A point keeps its id, which is never 0,
// until it is removed.
type Set struct {
	records
	table table
	size  float64
	grid  grid

	probes [batch]probe
	recent recent
	warmth uint32 // Loads made only to warm the cache are summed here, or they would be compiled away.
}

// batch is how many look-ups are prepared together. A large table misses the cache on
// every look-up, and the misses of a batch overlap when its loads are issued in a row.
const batch = 256

// probe is a look-up of the voxel of the point with the given index.
type probe struct {
	key   key
	hash  uint32
	index uint32
}

// NewSet returns an empty set of voxels with sides of the given size. With size 0 each
// point is a voxel of its own. Points are given relative to origin, but the grid is that
// of the map's frame. Coordinates are finite, and below 2^62 voxels.
func NewSet(size float64, origin r3.Vec) *Set {
	return &Set{records: newRecords(), table: newTable(firstSlots), size: size, grid: newGrid(size, origin)}
}

// Size returns the side of a voxel.
func (s *Set) Size() float64 { return s.size }

// Bytes returns the memory that the set holds.
func (s *Set) Bytes() int {
	return len(s.pages)*int(unsafe.Sizeof(*s.pages[0])) + len(s.table.slots)*slotBytes
}

// Arrival says that the point with the given index was the first in its voxel.
type Arrival struct{ Index, ID uint32 }

// See notes that points were seen at the time now, which is no earlier than any before.
// It refreshes the voxels that it knows. For the first room of the others it stores the
// point and appends an arrival to dst; the caller then fills in the record's Trait.
func (s *Set) See(dst []Arrival, points [][3]float32, now uint32, room int) []Arrival {
	limit := len(dst) + room
	if s.size == 0 {
		for i, p := range points[:min(len(points), room)] {
			dst = append(dst, Arrival{uint32(i), s.add(p, now)})
		}
		return dst
	}
	s.table.reserve(s.live + min(len(points), room))
	s.recent.forget()
	for next := 0; next < len(points); {
		var probes []probe
		probes, next = s.prepare(points, next)
		s.warm(probes)
		for i := range probes {
			p := &probes[i]
			if found := s.find(p); found.id != 0 {
				s.refresh(found.id, now)
			} else if len(dst) < limit {
				*found = slot{p.hash, s.add(points[p.index], now)}
				dst = append(dst, Arrival{p.index, found.id})
			}
		}
	}
	return dst
}

// Remove takes out the points with the given ids, each of which is in the set.
func (s *Set) Remove(ids []uint32) {
	for some := range slices.Chunk(ids, batch) {
		if s.size != 0 {
			s.removeFromTable(some)
		}
		for _, id := range some {
			s.remove(id)
		}
	}
}

func (s *Set) removeFromTable(ids []uint32) {
	probes := s.probes[:len(ids)]
	for i, id := range ids {
		probes[i].hash = s.grid.keyOf(&s.At(id).Point).hash()
	}
	s.warmSlots(probes)
	for i, id := range ids {
		s.table.remove(slot{probes[i].hash, id})
	}
}

// prepare returns a batch of look-ups for the points from start on, and where it stopped.
func (s *Set) prepare(points [][3]float32, start int) (probes []probe, end int) {
	n := 0
	for end = start; end < len(points) && n < batch; end++ {
		if k := s.grid.keyOf(&points[end]); !s.recent.repeats(k) {
			s.probes[n] = probe{k, k.hash(), uint32(end)}
			n++
		}
	}
	return s.probes[:n], end
}

// warm loads the slots, and then the records, that the look-ups will most likely read.
func (s *Set) warm(probes []probe) {
	s.warmSlots(probes)
	var sum uint32
	for i := range probes {
		hash := probes[i].hash
		home := s.table.home(hash)
		first, second := s.table.slots[home], s.table.slots[s.table.next(home)]
		sum += s.At(max(first.idFor(hash), second.idFor(hash))).Seen
	}
	s.warmth += sum
}

func (s *Set) warmSlots(probes []probe) {
	var sum uint32
	for i := range probes {
		sum += s.table.slots[s.table.home(probes[i].hash)].id
	}
	s.warmth += sum
}

// find returns the voxel's slot, or the empty one where it belongs.
func (s *Set) find(p *probe) *slot {
	for at := s.table.home(p.hash); ; at = s.table.next(at) {
		found := &s.table.slots[at]
		if found.id == 0 || found.hash == p.hash && s.grid.keyOf(&s.At(found.id).Point) == p.key {
			return found
		}
	}
}
