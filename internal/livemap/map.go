package livemap

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap/evidence"
	"github.com/unis/unis/internal/livemap/freespace"
	"github.com/unis/unis/internal/livemap/track"
	"github.com/unis/unis/internal/tf"
)

// Map is a robot's live map. Every method is safe to call from any goroutine. Those that
// change the map take turns, and those that read it never wait.
type Map struct {
	published atomic.Pointer[Snapshot]
	current   atomic.Pointer[Settings] // This is a copy of settings, for those who must not wait.
	track     *track.Track
	filing    sync.Mutex // Saves and loads take turns, since each holds a copy of the points.

	inserting sync.Mutex // This guards source, which serves [Map.Insert].
	source    Source

	mu sync.Mutex // This guards the rest.
	contents
	free        *freespace.Grid
	settings    Settings
	frame       string
	provisional bool
	ground      float64
	solidSeen   uint32 // This is the tick of the latest 3-D scan.
	clock       clock
	stats       Stats

	// These are kept between scans so that a scan makes no garbage.
	clearing clearing
	marking  marking
	removal  removal
}

// New returns an empty map.
func New(s Settings) *Map {
	m := &Map{settings: s, track: track.New(s.MaxFixes, s.Datum), free: new(freespace.Grid)}
	m.free.Configure(s.freeSpaceLimits())
	m.current.Store(&s)
	m.empty()
	return m
}

// Settings returns the map's settings without waiting.
func (m *Map) Settings() Settings { return *m.current.Load() }

// Track returns the map's GPS fixes.
func (m *Map) Track() *track.Track { return m.track }

// Configure changes the settings. The age and the cap apply to the present points at once,
// the window at the next scan, and the filters to later scans.
func (m *Map) Configure(s Settings) {
	m.mu.Lock()
	defer m.mu.Unlock()
	s.VoxelSize, s.Workers = m.settings.VoxelSize, m.settings.Workers
	m.settings = s
	m.current.Store(&s)
	m.publishIf(m.applyLimits() > 0)
}

// applyLimits forgets what is too old or too much for the settings, and counts the points.
func (m *Map) applyLimits() (forgotten int) {
	m.free.Configure(m.settings.freeSpaceLimits())
	m.free.Expire(m.clock.elapsed)
	return m.expire() + m.evict()
}

// Advance tells the map the time, so that points expire while the sensors are silent.
// An earlier time than the last is ignored. If the time leaps by more
// than an hour, the clock is taken to have been set, and no time has passed.
func (m *Map) Advance(now time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.clock.advance(now)
	m.free.Expire(m.clock.elapsed)
	m.publishIf(m.expire() > 0)
}

// RestartAges makes every point as young as if it had just been seen. The caller does this
// when its clock has fallen, as when a bag loops.
func (m *Map) RestartAges() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.clock.restart()
}

// ClearBox removes the points in a box, and returns how many there were. The box is
// given in a frame whose pose in the map is frame, and includes its faces.
func (m *Map) ClearBox(frame tf.Transform, box r3.Box) int {
	m.mu.Lock()
	defer m.mu.Unlock()
	region := NewRegion(frame, m.origin, box)
	removed := m.removeWhere(region.Touches, func(it item) bool { return region.Holds(it.Point) })
	if removed > 0 {
		m.publish()
	}
	return removed
}

// Reset forgets the points, the fixes and a datum that was not configured.
func (m *Map) Reset() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.track.Replace(nil, nil)
	m.empty()
}

// ForgetPoints empties the map, but keeps the fixes.
func (m *Map) ForgetPoints() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.empty()
}

// Move carries everything in the map across a change of its frame, such as a reset of the
// odometry: what was at p is then at motion.Apply(p). On an error the map is as it was.
func (m *Map) Move(motion tf.Transform) error {
	if _, err := tf.New(motion.Translation, motion.Quaternion()); err != nil {
		return fmt.Errorf("the map's motion: %w", err)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	origin := motion.Apply(m.origin)
	if !(r3.Norm(origin) <= limits.Coordinate) {
		return fmt.Errorf("the map must stay within %g m of its frame's origin", limits.Coordinate)
	}
	m.rebuild(originNear(origin), motion)
	m.free.Move(motion)
	m.track.Move(m.frame, motion)
	m.publish()
	return nil
}

// SetProvisional says whether the frame is only a stand-in until a fixed one is known.
// The map does nothing with this but save it.
func (m *Map) SetProvisional(provisional bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if provisional != m.provisional {
		m.provisional = provisional
		m.publish()
	}
}

// SetFrame names the frame that the points are in. To change that name forgets the free space
// and the points, except those of a prior map, which has no frame of its own.
func (m *Map) SetFrame(name string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if name == m.frame {
		return
	}
	if m.frame != "" {
		m.removeWhere(nil, func(it item) bool { return !m.voxels.At(recordOf(it.ID)).Is(evidence.Ageless) })
		m.vacated, m.probation = nil, probation{}
		m.free.Clear()
	}
	if m.frame = name; m.voxels.Len() == 0 {
		m.contents = newContents(m.settings, r3.Vec{})
	}
	m.publish()
}

func (m *Map) empty() {
	m.contents = newContents(m.settings, r3.Vec{})
	m.free.Clear()
	m.publish()
}
