package mapper

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/track"
)

// Observation is a cloud or a scan that is ready for the map.
type Observation struct {
	Source   int // Its index in the configuration's sources.
	Received frames.Instant
	Pose     frames.Pose
	Scan     *livemap.Observation
	// Planar says that the sensor can only see a plane, and Empty that no point was in range.
	Planar, Empty bool
}

// Insert takes an observation into the map. On an error the points are as they were.
func (m *Mapper) Insert(o *Observation) (err error) {
	m.write(func() { err = m.insert(o) })
	return err
}

func (m *Mapper) insert(o *Observation) error {
	if !m.adopt(o.Pose.Frames) {
		return ErrFrameChanged
	}
	change, err := m.live.Integrate(o.Scan)
	if err != nil {
		return err
	}
	m.moveRobot(o.Pose)

	source, flat := &m.next.sources[o.Source], o.Planar || !o.Empty && change.Flat
	if o.Empty && source.last != nil {
		flat = flat || source.last.flat // An empty cloud says nothing about its sensor's shape.
	}
	const levelCosine = 0.985 // That of 10 degrees. A scanner tilted further sweeps through heights.
	level := math.Abs(o.Pose.Sensor.Rotate(r3.Vec{Z: 1}).Z) > levelCosine
	source.observe(lastObservation{at: o.Received, flat: flat && level, height: o.Pose.Sensor.Translation.Z})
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
func (m *Mapper) AddFix(source int, received frames.Instant, pose frames.Pose, fix track.Fix) (err error) {
	m.write(func() {
		fix.MapFrame, fix.Position = pose.Frames.Map, pose.Robot.Translation
		if err = m.live.Track().Add(fix); err == nil {
			m.next.sources[source].observe(lastObservation{at: received})
		}
	})
	return err
}
