package mapper

import (
	"time"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/track"
	"github.com/unis/unis/internal/tf"
)

// Robot is where the robot was at the newest scan.
type Robot struct {
	Frame string // The base frame.
	Stamp time.Time
	Pose  tf.Transform // In the map's frame.
}

// Counts is what has happened to the map, for the diagnostics.
type Counts struct {
	Restarts, OdometryResets, Saves, FailedSaves int
	// LastReset describes the last odometry reset.
	LastReset   string
	LastResetAt time.Time
	// SaveProblem says why the last autosave failed, and is empty if it did not.
	SaveProblem string
}

// state is everything that one change leaves behind. It is not changed once published.
type state struct {
	points      *livemap.Snapshot
	robot       *Robot
	sources     []source
	counts      Counts
	resets      int // As in [frames.MapFrame].
	judgedLeaps int64
}

func (s *state) frame() frames.MapFrame {
	return frames.MapFrame{Name: s.points.Frame, Resets: s.resets}
}

// publish makes the present state the one that readers see.
func (m *Mapper) publish() {
	next := m.next
	next.points, next.judgedLeaps = m.live.Snapshot(), m.frames.JudgedLeaps()
	if previous := m.published.Swap(&next); previous != nil {
		previous.points.Release()
	}
	choice := frames.Choice{Map: next.frame(), Provisional: next.points.Provisional}
	if next.robot != nil {
		choice.Base = next.robot.Frame
	}
	m.frames.Adopt(choice)
}

// Snapshot is one state of the map, with all that says whether it can be trusted. It does
// not change. The reader releases it.
type Snapshot struct {
	*livemap.Snapshot
	MapFrame frames.MapFrame
	// Robot is nil until a scan has been mapped in this frame.
	Robot  *Robot
	Counts Counts
	// Config and Now are the parameters and the time when the snapshot was taken.
	Config *config.Config
	Now    frames.Instant

	sources []source
	inDoubt bool // TF has leapt in a way that the map has yet to follow.
}

// Snapshot returns the newest state without waiting.
func (m *Mapper) Snapshot() Snapshot {
	for {
		// Retain fails only if a newer state has been published since the load.
		if s := m.published.Load(); s.points.Retain() {
			return Snapshot{
				Snapshot: s.points, MapFrame: s.frame(), Robot: s.robot, Counts: s.counts, Config: m.config.Get(), Now: m.frames.Now(),
				sources: s.sources, inDoubt: m.frames.AbruptLeaps() > s.judgedLeaps,
			}
		}
	}
}

// Frame returns the map's frame, whose name is empty until it is known.
func (m *Mapper) Frame() frames.MapFrame { return m.published.Load().frame() }

// Settings returns what [livemap.Source.Prepare] needs to know of the map.
func (m *Mapper) Settings() livemap.Settings { return m.live.Settings() }

// Track returns the GPS fixes, for reading. They have a tree and snapshots of their own.
func (m *Mapper) Track() *track.Track { return m.live.Track() }
