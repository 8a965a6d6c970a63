package sensor

import (
	"slices"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/tf"
)

// decode reads a message's returns. The scan refers to the pipeline's storage.
func (p *Pipeline) decode(m message, pose frames.Pose, settings *config.Source) (scan livemap.Scan, err error) {
	filter := cloud.Filter{MinRange: settings.MinRange, MaxRange: min(settings.MaxRange, limits.Coordinate), InfIsFree: settings.InfIsFree}
	switch laser, isLaser := m.body.(*sensor_msgs.LaserScan); {
	case isLaser:
		if blind := float64(laser.RangeMin); blind > filter.MinRange {
			filter.MinRange = blind
		}
		err = p.sweep.DecodeScan(laser, filter)
	case pose.Fixed:
		err = decodeAround(&p.sweep, m.body.(*sensor_msgs.PointCloud2), filter, pose.Sensor.Inverse().Apply(pose.Robot.Translation))
	default:
		err = p.sweep.DecodeCloud(m.body.(*sensor_msgs.PointCloud2), filter)
	}
	return livemap.Scan{
		Points:      p.sweep.Points,
		Beyond:      p.sweep.Beyond,
		Sensor:      pose.Sensor.Mul(tf.Transform{Translation: p.sweep.Origin}),
		Base:        pose.Robot,
		MinRange:    filter.MinRange,
		MaxRange:    filter.MaxRange,
		NoViewpoint: p.sweep.Origin != (r3.Vec{}) || pose.Fixed,
		Time:        p.frames.Now().Steady,
	}, err
}

// decodeAround measures the greatest range from the robot. Measured from a fixed
// frame's origin, it would lose every point once the robot had driven that far.
func decodeAround(sweep *cloud.Sweep, points *sensor_msgs.PointCloud2, filter cloud.Filter, robot r3.Vec) error {
	if err := sweep.DecodeCloud(points, cloud.Filter{MinRange: filter.MinRange, MaxRange: limits.Coordinate}); err != nil {
		return err
	}
	robot, decoded := r3.Sub(robot, sweep.Origin), len(sweep.Points)
	sweep.Points = slices.DeleteFunc(sweep.Points, func(p [3]float32) bool {
		return r3.Norm2(r3.Sub(tf.Widen(p), robot)) > filter.MaxRange*filter.MaxRange
	})
	sweep.Skipped.TooFar += decoded - len(sweep.Points)
	return nil
}
