package livemap

import (
	"github.com/unis/unis/internal/livemap/evidence"
	"github.com/unis/unis/internal/livemap/rangeimage"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

const (
	// testedTogether is about how many candidates are tested against a scan at a time.
	testedTogether = 1000

	// Every scan tests the points within this many metres. A 3-D scan sees most of a large map
	// beyond that, so it tests a share: the scans take up to mostTurns turns, one for every
	// pointsPerTurn points.
	clearedAtOnce, mostTurns, pointsPerTurn = 5, 8, 30_000
)

// clearing is the working storage of [Map.clearMissed] and of the searches that follow it.
type clearing struct {
	candidates []item
	points     [][3]float32
	misses     []rangeimage.Miss
	walls      [][3]float32
	found      []spatial.Neighbor[[3]float32]
}

// clearMissed counts a miss for each point that the scan's beams pass, and removes those that
// have no evidence left. It looks only in the tree's boxes that the beams reach.
func (m *Map) clearMissed(o *Observation) int {
	o.image.Place(relativeTo(m.origin, o.scan.Sensor))
	look := evidence.Look{Flat: o.scan.Flat, Parked: m.clock.parked(o.parked), VoxelSize: float32(m.settings.VoxelSize)}
	work, gone := &m.clearing, m.removal.start()
	focus := rangeimage.Focus{Slab: look.Slab(), Near: clearedAtOnce}
	if !look.Flat {
		focus.Turns = min(1+m.tree.Len()/pointsPerTurn, mostTurns)
		focus.Turn = int(o.number % uint(focus.Turns))
	}
	reached := func(b box) bool { return o.image.Reaches(b, &focus) }
	EachLeaf(m.tree.Root(), reached, func(leaf spatial.Node[[3]float32]) bool {
		if work.candidates = leaf.AppendItems(work.candidates); len(work.candidates) >= testedTogether {
			m.testCandidates(&o.image, look)
		}
		return true
	})
	m.testCandidates(&o.image, look)
	return m.remove(gone) + m.clearWalls()
}

// testCandidates adds the candidates that are gone to the map's removal, and empties their list.
func (m *Map) testCandidates(image *rangeimage.Image, look evidence.Look) {
	work := &m.clearing
	work.points = work.points[:0]
	for i := range work.candidates {
		work.points = append(work.points, work.candidates[i].Point)
	}
	work.misses = image.Misses(work.misses[:0], work.points, look.OneSided())
	for i := range work.misses {
		miss := &work.misses[i]
		it := work.candidates[miss.Index]
		if r := m.voxels.Edit(recordOf(it.ID)); r.Subtract(miss, look, m.clock.now()-r.Seen) {
			m.removal.add(it)
			if look.Flat {
				m.noteVacancy(r)
			}
		}
	}
	work.candidates = work.candidates[:0]
}

// clearUnder removes the obstacles inside the robot's body, where no sensor can look.
func (m *Map) clearUnder(base tf.Transform) int {
	if m.settings.SelfBox == nil {
		return 0
	}
	body := NewRegion(base, m.origin, *m.settings.SelfBox)
	return m.removeWhere(body.Touches, func(it item) bool { return !IsFloor(it.ID) && body.Holds(it.Point) })
}
