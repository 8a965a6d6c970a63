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
	key    key
	hash   uint64
	index  uint32
	likely uint32
}

// NewSet returns an empty set of voxels with sides of the given size. With size 0 each
// point is a voxel of its own. Points are given relative to origin, but the grid is that
// of the map's frame. Coordinates are finite, and below 2^62 voxels.
func NewSet(size float64, origin r3.Vec) *Set {
	return &Set{records: newRecords(), table: make(table, 1), size: size, grid: newGrid(size, origin)}
}

// Bytes returns the memory that the set holds.
func (s *Set) Bytes() int {
	return len(s.pages)*int(unsafe.Sizeof(*s.pages[0])) + len(s.table)*int(unsafe.Sizeof(bucket{})) + 4*cap(s.free)
}

// Upserted says that the point with the given index fell in the voxel with the given id.
type Upserted struct {
	Index, ID uint32
	// Inserted says that the voxel was empty. If not, it had last been seen Since ticks ago.
	Inserted bool
	Since    uint32
}

// Upsert notes that points were seen at the time now, which is no earlier than any before.
// It refreshes the voxels that it knows, and stores the first room of the other points,
// with an empty state. It appends each of those voxels to dst, as a rule only once, and the
// caller may change their records until it next calls a method of the set.
func (s *Set) Upsert(dst []Upserted, points [][3]float32, now uint32, room int) []Upserted {
	if s.size == 0 {
		for i, p := range points[:min(len(points), room)] {
			dst = append(dst, Upserted{Index: uint32(i), ID: s.add(p, now), Inserted: true})
		}
		return dst
	}
	s.recent.forget()
	for next := 0; next < len(points); {
		var probes []probe
		probes, next = s.prepare(points, next)
		s.reserve(s.live + len(probes))
		s.warm(probes)
		for i := range probes {
			p := &probes[i]
			if id := s.find(p); id != 0 {
				dst = append(dst, Upserted{Index: p.index, ID: id, Since: s.refresh(id, now)})
			} else if room > 0 {
				id = s.add(points[p.index], now)
				s.table.add(p.hash, id)
				dst, room = append(dst, Upserted{Index: p.index, ID: id, Inserted: true}), room-1
			}
		}
	}
	return dst
}

// Remove takes out the points with the given ids, each of which is in the set.
func (s *Set) Remove(ids []uint32) {
	for some := range slices.Chunk(ids, batch) {
		if s.size != 0 {
			s.update(some, s.table.remove)
		}
		for _, id := range some {
			s.remove(id)
		}
	}
}

// reserve makes room in the table for n points. A larger table is filled from the records,
// so the old one need not stay alive beside it.
func (s *Set) reserve(n int) {
	buckets := len(s.table)
	if n <= buckets*mostPerBucket {
		return
	}
	for n > buckets*mostPerBucket {
		buckets *= 2
	}
	s.table = nil
	s.table = make(table, buckets)
	clear(s.table) // If a new page were read before it is written, it would fault twice.
	ids := make([]uint32, 0, batch)
	for id := uint32(rings); id < s.issued; id++ {
		if s.At(id).older != vacant {
			ids = append(ids, id)
		}
		if len(ids) == batch || id == s.issued-1 {
			s.update(ids, s.table.add)
			ids = ids[:0]
		}
	}
}

// update applies a change of the table to a batch of records.
func (s *Set) update(ids []uint32, change func(hash uint64, id uint32)) {
	var hashes [batch]uint64
	for i, id := range ids {
		hashes[i] = s.grid.keyOf(&s.At(id).Point).hash()
	}
	var sum uint32
	for _, hash := range hashes[:len(ids)] {
		sum += s.table.home(hash).passed
	}
	s.warmth += sum
	for i, id := range ids {
		change(hashes[i], id)
	}
}

// prepare returns a batch of look-ups for the points from start on, and where it stopped.
func (s *Set) prepare(points [][3]float32, start int) (probes []probe, end int) {
	n := 0
	for end = start; end < len(points) && n < batch; end++ {
		if k := s.grid.keyOf(&points[end]); !s.recent.repeats(k) {
			s.probes[n] = probe{key: k, hash: k.hash(), index: uint32(end)}
			n++
		}
	}
	return s.probes[:n], end
}

// warm loads the buckets, and then the records, that the look-ups will most likely read.
// The loops that miss the cache are kept short, so that many turns are under way at once.
func (s *Set) warm(probes []probe) {
	var sum uint32
	for i := range probes {
		sum += s.table.home(probes[i].hash).passed
	}
	for i := range probes {
		probes[i].likely = s.table.likely(probes[i].hash)
	}
	for i := range probes {
		sum += s.At(probes[i].likely).newer
	}
	s.warmth += sum
}

// find returns the id of the voxel's point, or 0.
func (s *Set) find(p *probe) uint32 {
	for id := range s.table.candidates(p.hash) {
		if s.grid.keyOf(&s.At(id).Point) == p.key {
			return id
		}
	}
	return 0
}
