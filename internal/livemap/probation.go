package livemap

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap/evidence"
	"github.com/unis/unis/internal/livemap/voxel"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

// Two kinds of new point are likely to be ghosts soon, and often lie where no beam will pass
// again. They are put on probation, and go when it ends unless they have proved to be still:
//
//   - A stray return, such as a flying pixel in the shadow of an edge, must be hit again.
//     It is lone among its scan's returns, or has no neighbour in the map although the beams were dense.
//   - A point that appears in free space, at the head of a trail that has since been cleared,
//     must be seen for a second. Otherwise it was on something that moved out of sight.

const (
	strayProbation, movingProbation = second / 2, 2 * second
	// What was last seen moving this near to the robot, in metres, may have stopped in a blind zone.
	blindZone = 0.7
	// A trail has been cleared between these distances from its head.
	trailFrom, trailTo = 0.2, 0.7

	// A point has no neighbour if no other obstacle lies this near.
	neighbourhood = 0.08

	mostOnProbation, mostInTrails = 50_000, 256
)

// probation holds the points that are on probation, and the trails that moving things have left.
type probation struct {
	candidates []candidate
	trails     []footstep // Oldest first.
}

// candidate is a record's id, the tick of its first hit, and that return's [rangeimage.Surface].
type candidate struct {
	id, first   uint32
	lone, dense bool
}

// footstep is where and when a point was last hit that had appeared in free space, and went again.
type footstep struct {
	place [3]float32
	seen  uint32
}

func (p *probation) add(s candidate) {
	if len(p.candidates) < mostOnProbation {
		p.candidates = append(p.candidates, s)
	}
}

// excuseScattered takes the candidates from the given one on, which one scan of so many returns
// has added. If many are lone, the scan is of something scattered, and they are not strays.
func (p *probation) excuseScattered(first, returns int) {
	added, lone := p.candidates[first:], 0
	for _, x := range added {
		if x.lone {
			lone++
		}
	}
	for i := 0; lone > 20+min(returns/50, 500) && i < len(added); i++ {
		added[i].lone, added[i].dense = false, false
	}
}

// noteGone takes a point that has been cleared.
func (p *probation) noteGone(r *voxel.Record) {
	if !r.Is(evidence.Appeared) || r.Spacing == evidence.ThinSpacing {
		return
	}
	const recent = 16
	for _, f := range p.trails[max(0, len(p.trails)-recent):] {
		if f.within(r, 0, trailFrom/2) && notAfter(r.Seen, f.seen+second/4) {
			return
		}
	}
	if len(p.trails) == mostInTrails {
		p.trails = slices.Delete(p.trails, 0, mostInTrails/4)
	}
	p.trails = append(p.trails, footstep{r.Point, r.Seen})
}

func (f *footstep) within(r *voxel.Record, from, to float32) bool {
	x, y := r.Point[0]-f.place[0], r.Point[1]-f.place[1]
	return x*x+y*y >= from*from && x*x+y*y <= to*to
}

// moved reports whether a point was seen only briefly, and a trail led up to it just before.
func (p *probation) moved(r *voxel.Record) bool {
	return r.Span < evidence.Second && slices.ContainsFunc(p.trails, func(f footstep) bool {
		return r.Seen-f.seen < 2*second && f.within(r, trailFrom, trailTo)
	})
}

// clearCandidates removes the points that have failed their probation. Only a scan of the kind
// that measured a point ends it, so nothing goes while a sensor is silent.
func (m *Map) clearCandidates(s *Scan) int {
	p, gone, now := &m.probation, m.removal.start(), m.clock.now()
	robot := footstep{place: tf.Narrow(r3.Sub(s.Base.Translation, m.origin))}
	waiting := p.candidates[:0]
	for _, x := range p.candidates {
		mayStray, age, r := x.lone || x.dense, now-x.first, m.voxels.At(x.id)
		switch {
		case age < strayProbation || !mayStray && age < movingProbation:
			waiting = append(waiting, x)
		case !m.voxels.Has(x.id) || !r.Is(evidence.OnProbation) || r.Seen-uint32(r.Span) != x.first || age > 2*movingProbation:
			// It has gone already, and the id may be another's. Or its sensor has fallen silent.
		case r.Is(evidence.Flat) != s.Flat:
			waiting = append(waiting, x)
		case mayStray && r.Span == 0 && (x.lone || m.isolated(itemOf(x.id, r))),
			!mayStray && r.Is(evidence.Appeared) && !robot.within(r, 0, blindZone) && p.moved(r):
			m.voxels.Edit(x.id).Flags &^= evidence.OnProbation
			gone.add(itemOf(x.id, r))
			p.noteGone(r)
		case mayStray && r.Is(evidence.Appeared):
			waiting = append(waiting, candidate{id: x.id, first: x.first})
		}
	}
	p.candidates = waiting
	return m.remove(gone)
}

func (m *Map) isolated(it item) bool {
	const enough = 16
	work := &m.clearing
	work.found = m.tree.Nearest(work.found[:0], it.Point, spatial.Query{K: enough, Radius: neighbourhood, Unsorted: true})
	return len(work.found) < enough &&
		!slices.ContainsFunc(work.found, func(n spatial.Neighbor[[3]float32]) bool { return n.ID != it.ID && !IsFloor(n.ID) })
}
