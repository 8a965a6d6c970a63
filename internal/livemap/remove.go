package livemap

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap/voxel"
)

// removal is a list of points to remove, and the working storage for making it.
type removal struct {
	ids   []uint32
	items []item
}

func (r *removal) start() *removal {
	r.ids, r.items = r.ids[:0], r.items[:0]
	return r
}

func (r *removal) add(it item) { r.ids, r.items = append(r.ids, recordOf(it.ID)), append(r.items, it) }

// remove takes the listed points out of the map, and returns their number.
func (m *Map) remove(list *removal) int {
	if len(list.items) > 0 {
		m.tree.Delete(list.items)
		m.voxels.Remove(list.ids)
	}
	return len(list.items)
}

// crop removes the points outside the window. It visits only the parts of the
// tree that reach past the window's edge.
func (m *Map) crop(robot r3.Vec) int {
	if m.settings.WindowRadius == 0 {
		return 0
	}
	w := m.windowAround(robot)
	left := m.removeWhere(w.excludesSome, func(it item) bool { return w.excludes(&it.Point) })
	m.stats.OutOfWindow += uint64(left)
	return left
}

// expire removes the points that have gone unseen for longer than MaxAge.
func (m *Map) expire() int {
	if m.settings.MaxAge == 0 {
		return 0
	}
	expired := m.removeOldest(m.voxels.Aging(), m.voxels.Len(), func(r *voxel.Record) bool { return m.clock.age(r.Seen) > m.settings.MaxAge })
	m.stats.Expired += uint64(expired)
	return expired
}

// evict removes the points seen longest ago until no more than MaxPoints are left.
func (m *Map) evict() int {
	evicted := m.removeOldest(m.voxels.OldestFirst(), m.voxels.Len()-m.settings.MaxPoints, func(*voxel.Record) bool { return true })
	m.stats.Evicted += uint64(evicted)
	return evicted
}

// removeWhere removes the points that are unwanted, looking only in the boxes that it may enter.
func (m *Map) removeWhere(enter func(box) bool, unwanted func(item) bool) int {
	work := m.removal.start()
	m.tree.DeleteFunc(enter, func(it item) bool {
		if !unwanted(it) {
			return false
		}
		work.ids = append(work.ids, recordOf(it.ID))
		return true
	})
	m.voxels.Remove(work.ids)
	return len(work.ids)
}

// removeOldest removes up to limit points, from the one seen longest ago until one is wanted.
func (m *Map) removeOldest(oldestFirst iter.Seq2[uint32, *voxel.Record], limit int, unwanted func(*voxel.Record) bool) int {
	work := m.removal.start()
	for id, r := range oldestFirst {
		if len(work.ids) >= limit || !unwanted(r) {
			break
		}
		work.add(itemOf(id, r))
	}
	return m.remove(work)
}

// window is the ball, in the tree's coordinates, outside which points are forgotten.
type window struct {
	centre        [3]float64
	radiusSquared float64
}

func (m *Map) windowAround(robot r3.Vec) window {
	centre, radius := r3.Sub(robot, m.origin), m.settings.WindowRadius
	if radius == 0 {
		radius = math.Inf(1)
	}
	return window{[3]float64{centre.X, centre.Y, centre.Z}, radius * radius}
}

func (w *window) excludes(p *[3]float32) bool {
	x, y, z := float64(p[0])-w.centre[0], float64(p[1])-w.centre[1], float64(p[2])-w.centre[2]
	return x*x+y*y+z*z > w.radiusSquared
}

// excludesSome reports whether a box's farthest corner lies outside the window.
func (w *window) excludesSome(b box) bool {
	corner := b.Max
	for i, c := range w.centre {
		if c-float64(b.Min[i]) > float64(b.Max[i])-c {
			corner[i] = b.Min[i]
		}
	}
	return w.excludes(&corner)
}
