package mapper

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/tf"
)

// ErrFrameChanged says that a transform was looked up for a frame that the map has since left.
var ErrFrameChanged = errors.New("the map has just changed its frame, so try again")

// maintenancePeriod is how often the map ages while no sensor speaks.
const maintenancePeriod = 100 * time.Millisecond

// Mapper owns the map. It is safe for concurrent use.
type Mapper struct {
	config    *config.Live
	frames    *frames.Tracker
	log       *monitor.Log
	live      *livemap.Map
	published atomic.Pointer[state]

	mu         sync.Mutex // Writers take turns. No reader takes it.
	next       state      // What the next publication will hold.
	clockJumps int        // How many the map has been told of.
}

// New returns a mapper that holds its first map: an empty one, or the file that
// load_at_start names.
func New(cfg *config.Live, tracker *frames.Tracker, log *monitor.Log) (*Mapper, error) {
	c := cfg.Get()
	m := &Mapper{config: cfg, frames: tracker, log: log, live: livemap.New(c.MapSettings())}
	m.next.sources = make([]source, len(c.Sources))
	m.write(func() { m.live.SetFrame(c.MapFrame) })
	cfg.OnChange(func(c *config.Config) { m.write(func() { m.configure(c) }) })
	return m, m.loadAtStart(c)
}

// write is the one way to change anything. Readers see all of a change at once.
func (m *Mapper) write(change func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	defer m.publish()
	m.next.sources = slices.Clone(m.next.sources) // Readers hold the last list.
	if jumps := m.frames.Now().Jumps; jumps != m.clockJumps {
		m.clockJumps = jumps
		m.live.RestartAges()
	}
	change()
}

func (m *Mapper) configure(c *config.Config) {
	m.live.Configure(c.MapSettings())
	for i, s := range c.Sources {
		if !s.Enabled {
			m.next.sources[i].sensors = nil // Other sensors may be on the topic when it is switched on again.
		}
	}
}

// Maintain does what must happen even while every sensor is silent, until ctx ends.
func (m *Mapper) Maintain(ctx context.Context) {
	for monitor.Sleep(ctx, maintenancePeriod) {
		m.log.Guard("maintenance", func() {
			m.write(func() {
				m.live.Advance(m.frames.Now().Steady)
				m.reviewFrame()
			})
		})
	}
}

// Reset forgets the points and the fixes, and returns how many there were. The map is
// stale until each sensor speaks again, so that its emptiness does not read as free space.
func (m *Mapper) Reset() (points, fixes int) {
	m.write(func() {
		points, fixes = m.live.Stats().Points, m.live.Track().Len()
		m.live.Reset()
		for i := range m.next.sources {
			m.next.sources[i].forget()
		}
	})
	return points, fixes
}

// ClearBox removes the points in a box, and returns how many there were. The box is given in
// a frame whose pose in mapFrame is pose.
func (m *Mapper) ClearBox(mapFrame frames.MapFrame, pose tf.Transform, box r3.Box) (removed int, err error) {
	m.write(func() {
		if m.frame() != mapFrame {
			err = ErrFrameChanged
			return
		}
		removed = m.live.ClearBox(pose, box)
	})
	return removed, err
}
