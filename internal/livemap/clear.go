package livemap

import (
	"gonum.org/v1/gonum/spatial/r3"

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
	clearedAtOnce, mostTurns, pointsPerTurn = 5, 8, 15_000
	// The floor is in no one's way, so only one scan in this many tests it. The number is prime
	// and above mostTurns, so that those scans fall on every turn.
	floorPeriod = 11
)

// clearing is the working storage of [Map.clearMissed] and of the searches that follow it.
type clearing struct {
	candidates []item
	points     [][3]float32 // Those of one kind, with their ids.
	ids        []uint32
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
			m.testCandidates(o, look)
		}
		return true
	})
	m.testCandidates(o, look)
	return m.remove(gone) + m.clearWalls()
}

// testCandidates adds the candidates that are gone to the map's removal, and empties their list.
func (m *Map) testCandidates(o *Observation, look evidence.Look) {
	work := &m.clearing
	work.misses = o.image.Misses(work.misses[:0], work.gather(false), look.OneSided())
	m.countMisses(look)
	if !look.Flat && o.number%floorPeriod == 0 {
		work.misses = o.image.FloorMisses(work.misses[:0], work.gather(true))
		m.countMisses(look)
	}
	work.candidates = work.candidates[:0]
}

// gather lists the candidates that are floor, or those that are not.
func (c *clearing) gather(floor bool) [][3]float32 {
	points, ids := c.points[:0], c.ids[:0]
	for i := range c.candidates {
		if it := &c.candidates[i]; IsFloor(it.ID) == floor {
			points, ids = append(points, it.Point), append(ids, it.ID)
		}
	}
	c.points, c.ids = points, ids
	return points
}

func (m *Map) countMisses(look evidence.Look) {
	work := &m.clearing
	for i := range work.misses {
		miss := &work.misses[i]
		id := work.ids[miss.Index]
		if r := m.voxels.Edit(recordOf(id)); r.Subtract(miss, look, m.clock.now()-r.Seen) {
			m.removal.add(item{Point: r.Point, ID: id})
			if m.probation.noteGone(r); look.Flat {
				m.noteVacancy(r)
			}
		}
	}
}

// clearUnder removes the obstacles beneath the robot, where no sensor can look. A self box is
// often padded, and what the robot has crept up to must stay, so only its middle counts.
func (m *Map) clearUnder(base tf.Transform) int {
	if m.settings.SelfBox == nil {
		return 0
	}
	const padding = 0.08
	middle := *m.settings.SelfBox
	inset := r3.Vec{X: min(padding, middle.Size().X/4), Y: min(padding, middle.Size().Y/4)}
	middle.Min, middle.Max = r3.Add(middle.Min, inset), r3.Sub(middle.Max, inset)
	under := NewRegion(base, m.origin, middle)
	return m.removeWhere(under.Touches, func(it item) bool { return !IsFloor(it.ID) && under.Holds(it.Point) })
}
