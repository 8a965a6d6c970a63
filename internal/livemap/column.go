package livemap

import (
	"math"
	"slices"

	"github.com/unis/unis/internal/livemap/evidence"
	"github.com/unis/unis/internal/livemap/voxel"
	"github.com/unis/unis/spatial"
)

// A 2-D lidar sees only its plane. In two cases, what it clears there takes along the points
// above and below: a wall of a 2-D prior map, and a walker that a camera saw at the same time.

// vacancy is a point that a 2-D scan measured from the tick first to last, and then cleared.
type vacancy struct {
	place                [3]float32
	first, last, cleared uint32
}

const (
	second = uint32(evidence.Second)
	// A walker's body reaches this far to the side of a leg and this far above the lidar.
	bodyRadius, bodyHeight = 0.3, 2.2
	// The lidar meets a leg no higher than this.
	legHeight = 1.0
)

// noteVacancy takes a point that a 2-D scan has cleared.
func (m *Map) noteVacancy(r *voxel.Record) {
	const mostVacancies = 1000
	first := r.Seen - uint32(r.Span)
	switch {
	case r.Is(evidence.Wall):
		m.clearing.walls = append(m.clearing.walls, r.Point)
	case r.Is(evidence.Flat) && m.solidSeen != 0 && notAfter(first, m.solidSeen+second) && len(m.vacated) < mostVacancies:
		m.vacated = append(m.vacated, vacancy{r.Point, first, r.Seen, m.clock.now()})
	}
}

// notAfter compares two ticks, which may have wrapped round.
func notAfter(a, b uint32) bool { return int32(b-a) >= 0 }

// clearWalls removes the rest of each stack of wall points that has lost one.
func (m *Map) clearWalls() (cleared int) {
	for _, place := range m.clearing.walls {
		gone := m.removal.start()
		for _, n := range m.column(place, 0.005, -math.MaxFloat32, math.MaxFloat32) {
			if m.voxels.At(recordOf(n.ID)).Is(evidence.Wall) {
				gone.add(item{Point: n.Point, ID: n.ID})
			}
		}
		cleared += m.remove(gone)
	}
	m.clearing.walls = m.clearing.walls[:0]
	return cleared
}

// clearWalkers removes what 3-D scans saw of things whose legs have since left the lidar's
// plane. Each vacancy waits a moment for the legs to get clear of it.
func (m *Map) clearWalkers() (cleared int) {
	m.vacated = slices.DeleteFunc(m.vacated, func(v vacancy) bool {
		waited := m.clock.now() - v.cleared
		if waited < second/4 {
			return false
		}
		for _, n := range m.column(v.place, bodyRadius, -0.05, 0.05) {
			if r := m.voxels.At(recordOf(n.ID)); r.Is(evidence.Flat) {
				return waited > 2*second || uint32(r.Span) > 2*second
			}
		}
		cleared += m.clearWalker(v)
		return true
	})
	return cleared
}

// clearWalker removes the obstacles round a vacancy that came and went with it. Of those below
// the lidar it takes only what lay under the body, which spares a low box beside the walker.
func (m *Map) clearWalker(v vacancy) int {
	const cell, side = 0.04, 20 // This grid holds the body, with a cell to spare on each side.
	var underBody [side][side]bool
	cover := func(x, y int) {
		for i := range 9 {
			underBody[x-1+i/3][y-1+i%3] = true
		}
	}
	cover(side/2, side/2)
	gone, found := m.removal.start(), m.column(v.place, bodyRadius, -legHeight, bodyHeight)
	for _, above := range [...]bool{true, false} {
		for _, n := range found {
			r := m.voxels.At(recordOf(n.ID))
			together := notAfter(v.first-second, r.Seen-uint32(r.Span)) && notAfter(r.Seen, v.last+second/2)
			if n.Point[2] > v.place[2] != above || !together || m.clock.now()-r.Seen < second/4 || r.Is(evidence.Floor|evidence.Flat|evidence.Ageless) {
				continue
			}
			x, y := int((n.Point[0]-v.place[0])/cell+side/2), int((n.Point[1]-v.place[1])/cell+side/2)
			if above {
				cover(x, y)
			}
			if underBody[x][y] {
				gone.add(item{Point: n.Point, ID: n.ID})
			}
		}
	}
	return m.remove(gone)
}

// column returns the points in an upright cylinder, until the next call.
func (m *Map) column(place [3]float32, radius, bottom, top float32) []spatial.Neighbor[[3]float32] {
	query := spatial.Query{Radius: radius, Band: spatial.Band{Min: bottom, Max: top, Planar: true}, Unsorted: true}
	m.clearing.found, _ = m.tree.Within(m.clearing.found[:0], place, query)
	return m.clearing.found
}
