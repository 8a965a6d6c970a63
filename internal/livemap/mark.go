package livemap

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap/evidence"
	"github.com/unis/unis/internal/livemap/freespace"
	"github.com/unis/unis/internal/livemap/voxel"
	"github.com/unis/unis/internal/tf"
)

// markedTogether is how many points go through the steps of marking at a time, which
// keeps them and their records in the processor's cache.
const markedTogether = 2048

// marking is the working storage of [Map.mark].
type marking struct {
	scan     uint8                      // This numbers the scans.
	placed   [markedTogether][3]float32 // Returns in the tree's coordinates.
	indexes  [markedTogether]uint32     // The index of each in the scan.
	upserted []voxel.Upserted
	// The tree's changes are made together, at the end.
	outdated, fresh []item
	marked
}

// marked counts the returns that reached the voxels, the points that they added, and the
// points that they moved or relabelled.
type marked struct{ offered, added, altered int }

// mark counts a hit for each voxel that holds a return, and adds a point to each that was empty.
func (m *Map) mark(o *Observation) marked {
	work := &m.marking
	work.scan, work.outdated, work.fresh, work.marked = work.scan+1, work.outdated[:0], work.fresh[:0], marked{}
	kind := evidence.Flat
	if !o.scan.Flat {
		kind, m.solidSeen = 0, m.clock.now()
	}
	earlier := len(m.probation.candidates)
	// A voxel counts only its first hit, so an obstacle goes before the floor at its foot.
	for some := range slices.Chunk(o.obstacles, markedTogether) {
		m.markSome(o, some, kind)
	}
	m.probation.excuseScattered(earlier, len(o.scan.Points))
	for some := range slices.Chunk(o.floor, markedTogether) {
		m.markSome(o, some, evidence.Floor)
	}
	if work.altered = len(work.outdated); work.altered > 0 {
		m.tree.Delete(work.outdated)
	}
	m.plant(work.fresh)
	return work.marked
}

func (m *Map) markSome(o *Observation, indexes []uint32, kind evidence.Flags) {
	work, placed := &m.marking, m.place(&o.scan, indexes)
	work.offered += len(placed)
	work.upserted = m.voxels.Upsert(work.upserted[:0], placed, m.clock.now(), m.settings.MaxPoints-work.added)
	for _, u := range work.upserted {
		r, at, index := m.voxels.At(u.ID), &placed[u.Index], int(work.indexes[u.Index])
		hit := evidence.Hit{Scan: work.scan, Flags: kind, Range: o.scan.rangeOf(index)}
		if o.scan.Flat && kind == evidence.Floor {
			hit.Range = math.MaxUint8 // A 2-D lidar only guesses at the floor, so it overrules nothing.
		}
		if !u.Inserted {
			hit.Above, hit.Since = at[2]-r.Point[2], evidence.TicksOf(u.Since)
			if m.hitAgain(u.ID, hit, at) && o.clears && kind != evidence.Floor {
				r.SetSpacing(o.image.Surface(index).Spacing)
			}
			continue
		}
		r.State = evidence.First(hit)
		work.fresh, work.added = append(work.fresh, itemOf(u.ID, r)), work.added+1
		if kind != evidence.Floor {
			m.addObstacle(o, u.ID, index)
		}
	}
}

// addObstacle completes the record of a new obstacle point, the return with the given index.
func (m *Map) addObstacle(o *Observation, id uint32, index int) {
	r := m.voxels.At(id)
	nearby := o.scan.NoViewpoint || r.Nearest <= evidence.RangeOf(freespace.Range+1)
	if nearby && m.free.Intrude(o.scan.Sensor.Translation, r3.Add(tf.Widen(r.Point), m.origin)) {
		r.Flags |= evidence.Appeared
	}
	if !o.clears {
		return
	}
	surface := o.image.Surface(index)
	r.SetSpacing(surface.Spacing)
	x := candidate{id: id, first: r.Seen}
	// A sensor that looks seldom may well hit a small thing only once.
	if o.interval > 0 && o.interval <= time.Duration(strayProbation/2)*tick {
		x.lone, x.dense = surface.Lone, surface.Dense
	}
	if x.lone || x.dense || r.Is(evidence.Appeared) {
		r.Flags |= evidence.OnProbation
		m.probation.add(x)
	}
}

// hitAgain counts a hit on a point that the map has, and reports whether it was the closest.
func (m *Map) hitAgain(id uint32, hit evidence.Hit, at *[3]float32) (closest bool) {
	r := m.voxels.At(id)
	before, wasAgeless := itemOf(id, r), r.Is(evidence.Ageless)
	closest, move := r.Add(hit)
	if !move {
		return closest
	}
	if m.settings.ClearSeenThrough && !r.Is(evidence.Wall) {
		r.Point = *at
	}
	if wasAgeless {
		m.voxels.SetState(id, r.State) // Something new may have taken the prior's place.
	}
	if after, work := itemOf(id, r), &m.marking; after != before {
		work.outdated, work.fresh = append(work.outdated, before), append(work.fresh, after)
	}
	return closest
}

// place moves some of a scan's returns into the tree's coordinates, and keeps those in the window.
func (m *Map) place(s *Scan, indexes []uint32) [][3]float32 {
	work, window := &m.marking, m.windowAround(s.Base.Translation)
	toTree, n := relativeTo(m.origin, s.Sensor).Matrix(), 0
	for i, index := range indexes {
		work.placed[i] = s.Points[index]
	}
	placed := toTree.ApplyAll(work.placed[:], work.placed[:len(indexes)])
	for i := range placed {
		if p := &placed[i]; storable(p) && (m.settings.WindowRadius == 0 || !window.excludes(p)) {
			placed[n], work.indexes[n] = *p, indexes[i]
			n++
		}
	}
	return placed[:n]
}

// rangeOf returns the range of a return. Without a viewpoint it is unknown, and counts as far.
func (s *Scan) rangeOf(index int) evidence.Range {
	if s.NoViewpoint {
		return math.MaxUint8
	}
	p := &s.Points[index]
	return evidence.RangeOf(float32(math.Sqrt(float64(p[0]*p[0] + p[1]*p[1] + p[2]*p[2]))))
}
