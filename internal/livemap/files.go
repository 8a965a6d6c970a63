package livemap

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap/mapfile"
	"github.com/unis/unis/internal/livemap/prior"
	"github.com/unis/unis/internal/livemap/rangeimage"
	"github.com/unis/unis/internal/livemap/voxel"
	"github.com/unis/unis/internal/tf"
)

// Save writes the map to the file name in dir, which it makes if it must, and returns how
// many points it wrote. A name that ends in .pcd gets the points alone, as a PCD file.
//
// When Save returns without error the file is on disk. Until then an earlier file of that
// name stays whole, whatever happens. Scans and requests go on meanwhile.
func (m *Map) Save(dir, name string) (points int, err error) {
	m.filing.Lock()
	defer m.filing.Unlock()
	err = mapfile.Replace(dir, name, func(w io.Writer) error {
		saved := m.capture()
		points = len(saved.Points)
		if strings.EqualFold(filepath.Ext(name), ".pcd") {
			return exportPCD(w, saved)
		}
		return mapfile.Write(w, saved)
	})
	if err != nil {
		return 0, fmt.Errorf("cannot save %.255q: %w", name, err)
	}
	return points, nil
}

// capture copies one state of the map. It holds the lock for only a few pages of points
// at a time, so scans pass between the steps.
func (m *Map) capture() *mapfile.Map {
	saved := &mapfile.Map{Points: make([]mapfile.Point, 0, m.Stats().Points*33/32)}
	census := m.startCapture(saved)
	for finished := false; !finished; {
		m.mu.Lock()
		finished = census.Step()
		m.mu.Unlock()
	}
	return saved
}

func (m *Map) startCapture(saved *mapfile.Map) *voxel.Census {
	m.mu.Lock()
	defer m.mu.Unlock()
	saved.Frame, saved.Provisional, saved.Origin, saved.Fixes = m.frame, m.provisional, m.origin, m.track.Fixes()
	if datum, ok := m.track.Datum(); ok {
		saved.Datum = &datum
	}
	then := m.clock
	return m.voxels.StartCensus(func(r *voxel.Record) {
		age := float32(then.age(r.Seen).Seconds())
		saved.Points = append(saved.Points, mapfile.Point{Offset: r.Point, Age: age, Grain: r.Trait.Grain, Flat: r.Trait.Flat})
	})
}

// exportPCD writes float32, which PCL's usual point types need, unless the map lies so far
// from its frame's origin that only float64 keeps its millimetres.
func exportPCD(w io.Writer, saved *mapfile.Map) error {
	points := func(yield func([3]float64) bool) {
		for _, p := range saved.Points {
			if at := r3.Add(tf.Widen(p.Offset), saved.Origin); !yield([3]float64{at.X, at.Y, at.Z}) {
				return
			}
		}
	}
	return cloudfile.WritePCD(w, len(saved.Points), points, r3.Norm(saved.Origin) >= reach)
}

// LoadOptions says how a saved map joins today's frame.
type LoadOptions struct {
	// Placement is as for [Map.Replace].
	Placement *tf.Transform
	// Accept, if set, may refuse a file for the name of its frame.
	Accept func(savedFrame string) error
}

// Load is [Map.Open] and then [Map.Replace].
func (m *Map) Load(dir, name string, o LoadOptions) (points int, err error) {
	saved, err := m.Open(dir, name)
	if err == nil && o.Accept != nil {
		err = o.Accept(saved.Frame)
	}
	if err != nil {
		return 0, err
	}
	return m.Replace(saved, o.Placement)
}

// File is a map that has been read and checked, and is not yet in use.
type File struct {
	// Frame names the frame that it was saved in, and is empty if the file does not say.
	// Provisional says that this frame was only a stand-in.
	Frame       string
	Provisional bool

	name  string
	saved *mapfile.Map
}

// Open reads the saved map or the prior map called name in dir, and leaves m as it is. The
// result holds the file's points, so a caller that must bound its memory opens one at a time.
func (m *Map) Open(dir, name string) (*File, error) {
	s := m.Settings()
	saved, err := prior.Open(dir, name, prior.Options{VoxelSize: s.VoxelSize, MaxPoints: s.MaxPoints})
	if err != nil {
		return nil, fmt.Errorf("cannot load %.255q: %w", name, err)
	}
	return &File{Frame: saved.Frame, Provisional: saved.Provisional, name: name, saved: saved}, nil
}

// Replace exchanges the points, the fixes and a datum that was not configured for those of
// a file, which it uses up. Ages go on from where they were saved. The map's voxel size
// and limits apply, and Replace returns how many points are then in use.
//
// The placement is the pose of the file's frame in the map's. Without one the points stay
// unmoved, and the two frames must have the same name. A map whose frame has no name
// yet takes the file's, and is provisional if that was.
//
// Scans and requests use the old map until the new one is ready, and keep it on an error.
func (m *Map) Replace(f *File, placement *tf.Transform) (points int, err error) {
	m.filing.Lock()
	defer m.filing.Unlock()
	if points, err = m.restore(f.saved, placement); err != nil {
		return 0, fmt.Errorf("cannot load %.255q: %w", f.name, err)
	}
	return points, nil
}

func (m *Map) restore(saved *mapfile.Map, placement *tf.Transform) (points int, err error) {
	m.mu.Lock()
	settings, then, frame := m.settings, m.clock, cmp.Or(m.frame, saved.Frame)
	m.mu.Unlock()
	if err := place(saved, placement, frame); err != nil {
		return 0, err
	}
	loaded := contentsOf(saved, settings, &then)

	m.mu.Lock()
	defer m.mu.Unlock()
	if m.frame != "" && m.frame != frame {
		return 0, fmt.Errorf("the map's frame became %q meanwhile: try again", m.frame)
	}
	if m.frame == "" {
		m.provisional = saved.Provisional
	}
	m.contents, m.frame, m.clock.jumped = loaded, frame, false
	m.track.Replace(saved.Datum, saved.Fixes)
	m.expire()
	m.evict() // The settings may have changed meanwhile.
	m.publish()
	return m.stats.Points, nil
}

// place moves a saved map's points, and the robot's positions among them, into frame.
func place(saved *mapfile.Map, placement *tf.Transform, frame string) error {
	if placement == nil {
		if saved.Frame != frame && saved.Frame != "" {
			return fmt.Errorf("it was saved in the frame %q and the map is in %q: give a placement", saved.Frame, frame)
		}
		return nil
	}
	shifted := placement.Mul(tf.Transform{Translation: saved.Origin})
	if !(r3.Norm(shifted.Translation) <= limits.Coordinate) {
		return fmt.Errorf("placement must leave the map within %g m of its frame's origin", limits.Coordinate)
	}
	saved.Origin = originNear(shifted.Translation)
	move := relativeTo(saved.Origin, shifted)
	for i := range saved.Points {
		saved.Points[i].Offset = tf.Narrow(move.Apply(tf.Widen(saved.Points[i].Offset)))
	}
	for _, fix := range saved.Fixes {
		if fix.MapFrame != "" && fix.MapFrame == saved.Frame {
			fix.MapFrame, fix.Position = frame, placement.Apply(fix.Position)
		}
		if err := fix.Validate(); err != nil {
			return fmt.Errorf("placement moves a fix too far: %w", err)
		}
	}
	return nil
}

// contentsOf builds only what the settings keep, since the file may come from a far larger map.
func contentsOf(saved *mapfile.Map, s Settings, c *clock) contents {
	slices.SortFunc(saved.Points, func(a, b mapfile.Point) int { return cmp.Compare(b.Age, a.Age) })
	loaded := newContents(s, saved.Origin)
	loaded.fill(func(yield func(voxel.Record) bool) {
		for _, p := range saved.Points {
			if s.MaxAge > 0 && float64(p.Age) > (s.MaxAge+tick).Seconds() {
				continue
			}
			trait := rangeimage.Trait{Grain: p.Grain, Flat: p.Flat}
			if !yield(voxel.Record{Point: p.Offset, Seen: c.ago(p.Age), Trait: trait}) {
				return
			}
		}
		saved.Points = nil // Building the tree needs the memory.
	}, s.MaxPoints)
	return loaded
}
