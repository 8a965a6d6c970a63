package sensor

import (
	"fmt"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/tf"
)

// decode reads a message's beams. The scan refers to the pipeline's storage.
func (p *Pipeline) decode(m message, pose frames.Pose, source *config.Source, settings *livemap.Settings) (scan livemap.Scan, err error) {
	filter := cloud.Filter{MinRange: source.MinRange, MaxRange: min(source.MaxRange, limits.Coordinate), InfIsFree: source.InfIsFree}
	sensor := pose.Sensor
	switch {
	case pose.Viewpoint != nil:
		sensor, filter.Viewpoint = *pose.Viewpoint, new(pose.Sensor.Inverse().Mul(*pose.Viewpoint))
	case pose.Fixed:
		// Counted from the frame's origin, the ranges would lose every point once the robot had driven away.
		filter.Centre = pose.Sensor.Inverse().Apply(pose.Robot.Translation)
	default:
		filter.Spacing = cloud.SpacingFor(settings.VoxelSize)
	}
	if filter.Motion, p.skewed = p.motionOf(m, pose, filter.Viewpoint); filter.Motion != nil {
		filter.Motion.Carry(settings.SelfBox, pose.Robot.Inverse().Mul(sensor))
	}

	switch body := m.body.(type) {
	case *sensor_msgs.LaserScan:
		if blind := float64(body.RangeMin); blind > filter.MinRange {
			filter.MinRange = blind
		}
		scan.Flat, err = true, p.sweep.DecodeScan(body, filter)
	case *sensor_msgs.Image:
		err = p.sweep.DecodeDepth(body, p.cameraInfo.Load(), filter)
	default:
		err = p.sweep.DecodeCloud(body.(*sensor_msgs.PointCloud2), filter)
	}
	if strays := p.sweep.StrayTimes; strays > 0 {
		p.skewed = fmt.Errorf("the times of %d points lie outside their sweep", strays)
	}
	scan.Points, scan.MaxRangeRays, scan.NoReturn, scan.TooNear = p.sweep.Points, p.sweep.MaxRangeRays, p.sweep.NoReturn, p.sweep.TooNear
	scan.Sensor, scan.Base = sensor.Mul(tf.Transform{Translation: p.sweep.Origin}), pose.Robot
	scan.MinRange, scan.MaxRange = filter.MinRange, filter.MaxRange
	scan.NoViewpoint, scan.Time = p.sweep.Origin != (r3.Vec{}) || pose.Fixed, p.frames.Now().Steady
	return scan, err
}

// motionOf follows the sensor through a message's sweep. It returns nil if there is nothing to
// de-skew, and with it an error if there is but it cannot be done. mount, if set, is the
// sensor's pose in the message's frame.
func (p *Pipeline) motionOf(m message, pose frames.Pose, mount *tf.Transform) (*cloud.Motion, error) {
	if pose.Fixed {
		return nil, nil
	} else if m.timing.Instant() {
		return nil, m.badTimes
	}
	moves := false
	err := p.motion.Set(m.timing, func(since time.Duration) (tf.Transform, error) {
		at, err := p.frames.During(m.Header, pose, since)
		if moves = moves || at != pose.Sensor; mount != nil {
			at = at.Mul(*mount)
		}
		return at, err
	})
	if err != nil || !moves {
		return nil, err
	}
	return &p.motion, nil
}
