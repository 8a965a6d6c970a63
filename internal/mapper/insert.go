package mapper

import (
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/track"
)

// Observation is a cloud, a scan or a depth image that is ready for the map.
type Observation struct {
	Source int    // Its index in the configuration's sources.
	Frame  string // The sensor's.
	Pose   frames.Pose
	// Prepared was made from Scan.
	Scan     livemap.Scan
	Prepared *livemap.Observation
	// Blind says that no beam was usable. NothingInReach says that none returned, though the
	// sensor works, as can happen outdoors.
	Blind, NothingInReach bool
	// AllRound says that a 2-D scanner sees more than half a turn.
	AllRound bool
}

// Insert takes an observation into the map.
func (m *Mapper) Insert(o *Observation) (err error) {
	m.write(func() { err = m.insert(o) })
	return err
}

func (m *Mapper) insert(o *Observation) error {
	if !m.adopt(o.Pose.Frames) {
		return ErrFrameChanged
	}
	if leap, pending := m.frames.PendingLeap(); pending && !o.Pose.TFStamp.Before(leap.To) {
		if len(o.Scan.Points) == 0 && !o.NothingInReach {
			return nil // It can neither tell what the leap meant, nor be placed without knowing.
		}
		m.judgeLeap(leap, &o.Scan)
	}
	change, err := m.live.Integrate(o.Prepared)
	if err != nil {
		return err
	}
	m.moveRobot(o.Pose)
	m.next.sources[o.Source].observe(o, change, m.config.Get())
	return nil
}

// moveRobot keeps the pose of the newest scan. One that is much older than the last
// follows a jump of the clock.
func (m *Mapper) moveRobot(p frames.Pose) {
	if last := m.next.robot; last != nil {
		if older := last.Stamp.Sub(p.Stamp); older > 0 && older < frames.LeastJump {
			return
		}
	}
	m.next.robot = &Robot{Frame: p.Frames.Base, Stamp: p.Stamp, Pose: p.Robot}
}

// AddFix adds a GPS fix to the track, with the robot's position if the pose has a map frame.
func (m *Mapper) AddFix(source int, pose frames.Pose, fix track.Fix) (err error) {
	fix.MapFrame, fix.Position = pose.Frames.Map.Name, pose.Robot.Translation
	m.write(func() {
		if pose.Frames.Map.Resets != m.next.resets {
			err = ErrFrameChanged
		} else if err = m.live.Track().Add(fix); err == nil {
			m.next.sources[source].sensors = []sensor{{heard: &pose.Measured, saw: &pose.Measured}}
		}
	})
	return err
}
