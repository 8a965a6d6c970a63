package voxel

import (
	"iter"
	"math"

	"github.com/unis/unis/internal/livemap/rangeimage"
)

// Record is what is known about one point of the map.
type Record struct {
	// Point is the first point measured in the voxel, relative to the set's origin.
	Point [3]float32
	// Seen is when the voxel was last seen, in the caller's ticks.
	Seen uint32
	// Trait tells which scans may clear the point.
	Trait rangeimage.Trait

	strikes      uint8
	older, newer uint32
}

const (
	pageRecords = 1 << 12
	// vacant, as a record's older link, marks it as free.
	vacant = math.MaxUint32
)

// records stores records by id, in a ring ordered by when they were last seen.
// Record 0 closes the ring, so its newer link is the oldest record.
type records struct {
	pages  []*[pageRecords]Record // Pages let the store grow without being copied.
	issued uint32                 // Ids below this have been used.
	free   []uint32
	live   int
	census *Census
}

func newRecords() records {
	return records{pages: []*[pageRecords]Record{{}}, issued: 1}
}

// Len returns the number of points.
func (r *records) Len() int { return r.live }

// At returns the record of a point in the set, for reading.
func (r *records) At(id uint32) *Record { return &r.pages[id/pageRecords][id%pageRecords] }

// OldestFirst yields every record with its id, from the one seen longest ago.
// The set must not change meanwhile.
func (r *records) OldestFirst() iter.Seq2[uint32, *Record] {
	return func(yield func(uint32, *Record) bool) {
		for id := r.At(0).newer; id != 0; id = r.At(id).newer {
			if !yield(id, r.At(id)) {
				return
			}
		}
	}
}

// Strike counts one more doubt about a point, and returns how many there have been
// since its voxel was last seen.
func (r *records) Strike(id uint32) int {
	record := r.At(id)
	record.strikes++
	return int(record.strikes)
}

// edit returns a record for changing, once a census in progress has counted it.
func (r *records) edit(id uint32) *Record {
	if r.census != nil {
		r.census.count(int(id / pageRecords))
	}
	return r.At(id)
}

func (r *records) add(point [3]float32, seen uint32) uint32 {
	id := r.issued
	if last := len(r.free) - 1; last >= 0 {
		id, r.free = r.free[last], r.free[:last]
	} else {
		r.issued++
		if id%pageRecords == 0 {
			r.pages = append(r.pages, new([pageRecords]Record))
		}
	}
	record := r.edit(id)
	*record = Record{Point: point, Seen: seen}
	r.linkNewest(id, record)
	r.live++
	return id
}

func (r *records) refresh(id, seen uint32) {
	record := r.edit(id)
	record.Seen, record.strikes = seen, 0
	r.unlink(record)
	r.linkNewest(id, record)
}

func (r *records) remove(id uint32) {
	record := r.edit(id)
	r.unlink(record)
	record.older, r.free = vacant, append(r.free, id)
	r.live--
}

func (r *records) unlink(record *Record) {
	r.At(record.older).newer = record.newer
	r.At(record.newer).older = record.older
}

func (r *records) linkNewest(id uint32, record *Record) {
	ring := &r.pages[0][0]
	record.older, record.newer = ring.older, 0
	r.At(ring.older).newer = id
	ring.older = id
}
