package livemap

import (
	"github.com/unis/unis/internal/livemap/evidence"
	"github.com/unis/unis/internal/livemap/rangeimage"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

// testedTogether is about how many candidates are tested against a scan at a time.
const testedTogether = 1000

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
	reached := func(b box) bool { return o.image.MayMiss(b, look.Slab()) }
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
	work.misses = image.Misses(work.misses[:0], work.points, look.Parked > 0)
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
