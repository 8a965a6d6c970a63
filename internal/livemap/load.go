package livemap

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap/freespace"
	"github.com/unis/unis/internal/livemap/mapfile"
	"github.com/unis/unis/internal/livemap/prior"
	"github.com/unis/unis/internal/livemap/voxel"
	"github.com/unis/unis/internal/tf"
)

// File is a map that has been read and checked, and is not yet in use.
type File struct {
	// Frame names the frame that it was saved in, and is empty if the file does not say.
	// Provisional says that this frame was only a stand-in.
	Frame       string
	Provisional bool

	name  string
	saved *mapfile.Map
}

// Open reads the file name in dir: a saved map, or a prior map of a kind that package prior
// knows. The result holds all of a saved map's points, so a caller that must bound its
// memory opens one file at a time.
func (m *Map) Open(dir, name string) (*File, error) {
	s := m.Settings()
	saved, err := prior.Open(dir, name, prior.Options{VoxelSize: s.VoxelSize, MaxPoints: s.MaxPoints})
	if err != nil {
		return nil, fmt.Errorf("cannot load %.255q: %w", name, err)
	}
	return &File{Frame: saved.Frame, Provisional: saved.Provisional, name: name, saved: saved}, nil
}

// Staged is a file's map, built and waiting for [Map.Commit].
type Staged struct {
	file     *File
	frame    string
	contents contents
	free     *freespace.Grid
}

// Stage does the slow part of a load, and leaves m as it is. It uses up the file. The map's
// voxel size and limits apply, and ages go on from where they were saved.
//
// The placement is the pose of the file's frame in the map's. Without one the points stay
// unmoved, and the two frames must have the same name.
func (m *Map) Stage(f *File, placement *tf.Transform) (*Staged, error) {
	m.filing.Lock()
	defer m.filing.Unlock()
	m.mu.Lock()
	settings, then, frame := m.settings, m.clock, cmp.Or(m.frame, f.Frame)
	m.mu.Unlock()
	if err := place(f.saved, placement, frame); err != nil {
		return nil, fmt.Errorf("cannot load %.255q: %w", f.name, err)
	}
	free, err := freespace.Decode(f.saved.FreeSpace)
	if err != nil {
		return nil, fmt.Errorf("cannot load %.255q: %w: %w", f.name, mapfile.ErrDamaged, err)
	}
	if free.Resume(then.elapsed); placement != nil {
		free.Move(*placement)
	}
	return &Staged{f, frame, contentsOf(f.saved, settings, &then), free}, nil
}

// Commit quickly exchanges the points, the free space, the fixes and a datum that was not
// configured for the staged ones, and returns how many points are then in use. A map whose
// frame has no name yet takes the file's, and is provisional if that was. On an error the
// map is as it was.
func (m *Map) Commit(s *Staged) (points int, err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch {
	case m.frame == "":
		m.frame, m.provisional = s.frame, s.file.Provisional
	case s.frame != m.frame && s.frame != "":
		return 0, fmt.Errorf("cannot load %.255q: the map's frame became %q meanwhile: try again", s.file.name, m.frame)
	}
	m.contents, m.free, m.clock.jumped, m.clock.liveFrom = s.contents, s.free, false, m.clock.elapsed+tick
	m.track.Replace(s.file.saved.Datum, s.file.saved.Fixes)
	m.applyLimits() // The settings may have changed meanwhile.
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
	// What lay on the ground or stood upright does so no longer if it is tipped by over 10°.
	upright := placement.Rotate(r3.Vec{Z: 1}).Z > math.Cos(10*math.Pi/180)
	for i := range saved.Points {
		p := &saved.Points[i]
		p.Offset, p.Floor, p.Wall = tf.Narrow(move.Apply(tf.Widen(p.Offset))), p.Floor && upright, p.Wall && upright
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
	slices.SortStableFunc(saved.Points, func(a, b mapfile.Point) int { return cmp.Compare(b.Age, a.Age) })
	loaded := newContents(s, saved.Origin)
	loaded.fill(func(yield func(voxel.Record) bool) {
		for _, p := range saved.Points {
			if s.MaxAge > 0 && !p.Ageless && float64(p.Age) > (s.MaxAge+tick).Seconds() {
				continue
			}
			if !yield(voxel.Record{Point: p.Offset, Seen: c.ago(p.Age), State: p.State()}) {
				return
			}
		}
		saved.Points = nil // Building the tree needs the memory.
	}, s.MaxPoints)
	return loaded
}
