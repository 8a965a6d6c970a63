package livemap

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap/freespace"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

// Stats describes one state of a map.
type Stats struct {
	// Points is the map's size, and Bytes the memory that its tree, voxels and free space hold.
	Points, Bytes int
	Tree          spatial.Stats
	// These count the points removed so far by clearing, by MaxAge, by WindowRadius and
	// by MaxPoints.
	Cleared, Expired, OutOfWindow, Evicted uint64
	// Version grows whenever the points or the free space change.
	Version uint64
}

// Snapshot is one state of a map. It does not change, and any number of goroutines may
// search it. The storage of points removed since is not reused until it is released.
type Snapshot struct {
	// Frame is the name of the map's frame, and Provisional is as [Map.SetProvisional] left it.
	Frame       string
	Provisional bool
	// Origin is where, in that frame, the tree's coordinates are zero. The axes agree.
	Origin r3.Vec
	// Ground is the height of the floor in the base frame, or 0 until a scan has shown it.
	Ground float64
	// Free is the space that has been seen empty, in the map's frame.
	Free  *freespace.View
	Stats Stats

	tree *spatial.Snapshot[[3]float32]
}

// Snapshot returns the map's newest state without waiting. The caller releases it.
func (m *Map) Snapshot() *Snapshot {
	for {
		// Retain fails only if a newer snapshot has been published since the load.
		if s := m.published.Load(); s.Retain() {
			return s
		}
	}
}

// Stats describes the map's newest state without waiting.
func (m *Map) Stats() Stats { return m.published.Load().Stats }

// Frame returns the name of the map's frame, which is empty until it is set.
func (m *Map) Frame() string { return m.published.Load().Frame }

// Provisional reports whether the map's frame is only a stand-in.
func (m *Map) Provisional() bool { return m.published.Load().Provisional }

// publishIf publishes if the caller changed something, or the free space has changed.
func (m *Map) publishIf(changed bool) {
	if changed || m.free.View() != m.published.Load().Free {
		m.publish()
	}
}

// publish makes the present state the one that requests see.
func (m *Map) publish() {
	m.stats.Version++
	m.stats.Tree = m.tree.Stats()
	m.stats.Points, m.stats.Bytes = m.tree.Len(), m.stats.Tree.Bytes+m.voxels.Bytes()+m.free.Bytes()
	next := &Snapshot{
		Frame: m.frame, Provisional: m.provisional, Origin: m.origin, Ground: m.ground,
		Free: m.free.View(), Stats: m.stats, tree: m.tree.Snapshot(),
	}
	if previous := m.published.Swap(next); previous != nil {
		previous.Release()
	}
}

// Retain adds a holder, who releases the snapshot separately. It reports false, and adds
// none, if the last holder has already released it.
func (s *Snapshot) Retain() bool { return s.tree.Retain() }

// Release ends the caller's use of the snapshot.
func (s *Snapshot) Release() { s.tree.Release() }

// Tree returns the points, relative to the snapshot's Origin.
func (s *Snapshot) Tree() *spatial.View[[3]float32] { return &s.tree.View }

// Local turns a point of the map's frame into the tree's coordinates.
func (s *Snapshot) Local(p r3.Vec) [3]float32 { return tf.Narrow(r3.Sub(p, s.Origin)) }

// World turns a point of the tree into the map's frame.
func (s *Snapshot) World(p [3]float32) r3.Vec { return r3.Add(tf.Widen(p), s.Origin) }
