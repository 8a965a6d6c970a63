package track

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

// Track holds the latest fixes. Every method is safe to call from any goroutine, and
// those that only read never wait.
type Track struct {
	published atomic.Pointer[snapshot]

	mu         sync.Mutex // This guards the rest.
	limit      int
	configured *geo.LatLon
	tree       *spatial.Tree[[3]float32]
	log
}

// log is the fixes in the order of their arrival. It grows at the end and shrinks at the
// start, so an earlier copy of it stays valid.
type log struct {
	frame *geo.Frame // This is nil until there is a datum.
	fixes []*Fix
	first uint32 // The tree's id for fixes[0]. Ids count up and may wrap.
}

type snapshot struct {
	log
	tree *spatial.Snapshot[[3]float32]
}

// New returns an empty track that keeps at most limit fixes. If datum is nil, the first
// good fix is the datum.
func New(limit int, datum *geo.LatLon) *Track {
	t := &Track{limit: limit, configured: datum}
	t.Replace(nil, nil)
	return t
}

// Add appends a fix and forgets the oldest if there are too many. It refuses one that
// fails [Fix.Validate].
func (t *Track) Add(f Fix) error {
	if err := f.Validate(); err != nil {
		return err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.extend([]*Fix{&f})
	return nil
}

// Replace starts the track again from valid fixes, oldest first, which it keeps.
// A configured datum takes the place of the one given.
func (t *Track) Replace(datum *geo.LatLon, fixes []*Fix) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.tree, t.log = new(spatial.Tree[[3]float32]), log{}
	if t.configured != nil {
		datum = t.configured
	}
	if datum != nil {
		t.frame = new(geo.NewFrame(*datum))
	}
	t.extend(fixes[max(0, len(fixes)-t.limit):])
}

// Move applies a motion to the robot's positions that are in the named frame. A position
// that it would take out of range becomes unknown.
func (t *Track) Move(frame string, motion tf.Transform) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.fixes = slices.Clone(t.fixes) // Readers hold the old list and its fixes.
	for i, fix := range t.fixes {
		if frame == "" || fix.MapFrame != frame {
			continue
		}
		moved := *fix
		if moved.Position = motion.Apply(fix.Position); moved.Validate() != nil {
			moved.MapFrame, moved.Position = "", r3.Vec{}
		}
		t.fixes[i] = &moved
	}
	t.extend(nil)
}

// extend appends fixes, drops those past the limit and publishes the result.
func (t *Track) extend(fixes []*Fix) {
	if t.frame == nil && len(fixes) > 0 {
		t.frame = new(geo.NewFrame(fixes[0].Place()))
	}
	t.fixes = append(t.fixes, fixes...)
	if err := t.tree.Insert(t.items(len(t.fixes)-len(fixes), len(t.fixes))); err != nil {
		panic(fmt.Sprintf("the tree refused valid fixes: %v", err))
	}
	if excess := len(t.fixes) - t.limit; excess > 0 {
		t.tree.Delete(t.items(0, excess))
		t.fixes, t.first = t.fixes[excess:], t.first+uint32(excess)
	}
	if previous := t.published.Swap(&snapshot{t.log, t.tree.Snapshot()}); previous != nil {
		previous.tree.Release()
	}
}

// items returns the tree's items for the fixes from one index up to another.
func (l *log) items(from, to int) []spatial.Item[[3]float32] {
	items := make([]spatial.Item[[3]float32], 0, to-from)
	for i := from; i < to; i++ {
		items = append(items, spatial.Item[[3]float32]{Point: l.point(l.fixes[i].Place()), ID: l.first + uint32(i)})
	}
	return items
}

func (l *log) point(place geo.LatLon) [3]float32 { return tf.Narrow(l.frame.Local(place)) }

// Len returns the number of fixes.
func (t *Track) Len() int { return len(t.published.Load().fixes) }

// Fixes returns the fixes, oldest first, without copying them. They must not be changed.
func (t *Track) Fixes() []*Fix { return slices.Clip(t.published.Load().fixes) }

// Datum returns the origin of the track, if it has one yet.
func (t *Track) Datum() (geo.LatLon, bool) {
	frame := t.published.Load().frame
	if frame == nil {
		return geo.LatLon{}, false
	}
	return frame.Origin(), true
}
