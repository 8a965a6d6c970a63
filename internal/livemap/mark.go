package livemap

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap/rangeimage"
	"github.com/unis/unis/internal/livemap/voxel"
	"github.com/unis/unis/internal/tf"
)

// markedTogether is how many points go through the steps of marking at a time, which
// keeps them in the processor's cache.
const markedTogether = 8192

// marking is the working storage of [Map.mark].
type marking struct {
	placed   [markedTogether][3]float32 // Points that passed the filters, in the tree's coordinates.
	source   [markedTogether]uint16     // The index of each among those that were offered.
	arrivals []voxel.Arrival
	fresh    []item
}

// mark refreshes the voxels that a scan hit, and adds a point to each that was empty.
func (m *Map) mark(s *Scan, traitOf func(index int) rangeimage.Trait) (added, filtered int) {
	work, filter := &m.marking, m.newFilter(s)
	work.fresh = work.fresh[:0]
	for start := 0; start < len(s.Points); start += markedTogether {
		points := s.Points[start:min(start+markedTogether, len(s.Points))]
		placed := work.place(points, &filter)
		filtered += len(points) - len(placed)
		work.arrivals = m.voxels.See(work.arrivals[:0], placed, m.clock.now(), m.settings.MaxPoints-len(work.fresh))
		for _, a := range work.arrivals {
			m.voxels.At(a.ID).Trait = traitOf(start + int(work.source[a.Index]))
			work.fresh = append(work.fresh, item{Point: placed[a.Index], ID: a.ID})
		}
	}
	m.plant(work.fresh)
	return len(work.fresh), filtered
}

// place moves points into the tree's coordinates, and returns those that pass the filter.
func (w *marking) place(points [][3]float32, f *filter) [][3]float32 {
	placed := f.treeFromSensor.ApplyAll(w.placed[:], points)
	n := 0
	for i := range placed {
		if p := &placed[i]; storable(p) && (f.passesAll || f.passes(p)) {
			placed[n], w.source[n] = *p, uint16(i)
			n++
		}
	}
	return placed[:n]
}

// filter decides which of a scan's points may be marked.
type filter struct {
	treeFromSensor tf.Matrix
	passesAll      bool
	band, body     *Region // Either may be nil.
	window         window
}

func (m *Map) newFilter(s *Scan) filter {
	f := filter{treeFromSensor: relativeTo(m.origin, s.Sensor).Matrix(), window: m.windowAround(s.Base.Translation)}
	if h := m.settings.Height; h != nil {
		far := math.Inf(1)
		f.band = NewRegion(s.Base, m.origin, r3.Box{Min: r3.Vec{X: -far, Y: -far, Z: h.Min}, Max: r3.Vec{X: far, Y: far, Z: h.Max}})
	}
	if body := m.settings.SelfBox; body != nil {
		f.body = NewRegion(s.Base, m.origin, *body)
	}
	f.passesAll = f.band == nil && f.body == nil && m.settings.WindowRadius == 0
	return f
}

func (f *filter) passes(p *[3]float32) bool {
	return !f.window.excludes(p) && (f.band == nil || f.band.Holds(*p)) && (f.body == nil || !f.body.Holds(*p))
}
