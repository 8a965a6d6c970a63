package voxel

import (
	"iter"
	"math"

	"github.com/unis/unis/internal/livemap/evidence"
)

// Record is what is known about one point of the map.
type Record struct {
	// Point is relative to the set's origin. It may be moved, but only within its voxel.
	Point [3]float32
	// Seen is when the voxel was last seen, in the caller's ticks.
	Seen uint32
	evidence.State

	older, newer uint32
}

const (
	pageRecords = 1 << 12
	// vacant, as a record's older link, marks it as free.
	vacant = math.MaxUint32
)

// The first records hold no points. Each closes a ring, and its newer link is the ring's
// oldest record. Ageless points have their own, so that expiry never has to step over them.
const (
	agingRing = iota
	agelessRing
	rings
)

// records stores records by id, in rings ordered by when they were last seen.
type records struct {
	pages    []*[pageRecords]Record // Pages let the store grow without being copied.
	issued   uint32                 // Ids below this have been used.
	free     []uint32
	live     int
	snapshot *IncrementalSnapshot
}

func newRecords() records {
	return records{pages: []*[pageRecords]Record{{agelessRing: {older: agelessRing, newer: agelessRing}}}, issued: rings}
}

// Len returns the number of points.
func (r *records) Len() int { return r.live }

// At returns the record of a point in the set, for reading.
func (r *records) At(id uint32) *Record { return &r.pages[id/pageRecords][id%pageRecords] }

// Has reports whether an id that was once given out is now that of a point in the set.
func (r *records) Has(id uint32) bool { return r.At(id).older != vacant }

// Edit returns a record for changing, once a snapshot in progress has visited it.
func (r *records) Edit(id uint32) *Record {
	if r.snapshot != nil {
		r.snapshot.visitPage(int(id / pageRecords))
	}
	return r.At(id)
}

// SetState gives a state to the point that was seen last, or to one seen at the same time.
// Only this may make a point ageless, or end that.
func (r *records) SetState(id uint32, state evidence.State) {
	record := r.Edit(id)
	record.State = state
	r.unlink(record)
	r.linkNewest(id, record)
}

// OldestFirst yields every record with its id, from the one seen longest ago.
// The set must not change meanwhile.
func (r *records) OldestFirst() iter.Seq2[uint32, *Record] { return r.merged(r.At(agelessRing).newer) }

// Aging is OldestFirst without the ageless points.
func (r *records) Aging() iter.Seq2[uint32, *Record] { return r.merged(agelessRing) }

// merged yields the aging records, and the ageless ones from the given one on.
func (r *records) merged(firstAgeless uint32) iter.Seq2[uint32, *Record] {
	return func(yield func(uint32, *Record) bool) {
		for aging, ageless := r.At(agingRing).newer, firstAgeless; aging != agingRing || ageless != agelessRing; {
			next := &aging
			if aging == agingRing || ageless != agelessRing && int32(r.At(aging).Seen-r.At(ageless).Seen) >= 0 {
				next = &ageless
			}
			if !yield(*next, r.At(*next)) {
				return
			}
			*next = r.At(*next).newer
		}
	}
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
	record := r.Edit(id)
	*record = Record{Point: point, Seen: seen}
	r.linkNewest(id, record)
	r.live++
	return id
}

func (r *records) refresh(id, seen uint32) (since uint32) {
	record := r.Edit(id)
	since, record.Seen = seen-record.Seen, seen
	r.unlink(record)
	r.linkNewest(id, record)
	return since
}

func (r *records) remove(id uint32) {
	record := r.Edit(id)
	r.unlink(record)
	record.older, r.free = vacant, append(r.free, id)
	r.live--
}

func (r *records) unlink(record *Record) {
	r.At(record.older).newer = record.newer
	r.At(record.newer).older = record.older
}

func (r *records) linkNewest(id uint32, record *Record) {
	ringID := uint32(agingRing)
	if record.Is(evidence.Ageless) {
		ringID = agelessRing
	}
	ring := &r.pages[0][ringID]
	record.older, record.newer = ring.older, ringID
	r.At(ring.older).newer = id
	ring.older = id
}
