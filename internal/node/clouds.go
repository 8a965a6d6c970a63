package node

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/tf"
)

// mapCloud is the whole path of a cloud or a scan, from its queue into the map.
func (n *node) mapCloud(in *input, a arrival) error {
	began := time.Now()
	filter, err := n.decode(&in.sweep, a)
	if err != nil {
		return err
	}

	n.writing.Lock()
	defer n.writing.Unlock()
	mapFrame := n.settleFrame(a.frame)
	placed, err := n.locate(mapFrame, a, false)
	if err != nil {
		return err
	}
	change, err := n.live.Insert(n.scanOf(&in.sweep, a, filter, placed))
	if err != nil {
		return err
	}

	n.noteRobot(placed.robot)
	in.tally.accept(in.deliveryOf(a, placed.sensor, change), in.sweep.Skipped.Total())
	n.stats.updates.add(time.Since(began))
	return nil
}

// patienceWithCloud returns how long a cloud may wait for TF, or 0 if it can be placed now
// or never will be. The first one also waits for an odometry frame, rather than start a
// provisional map.
func (n *node) patienceWithCloud(a arrival) time.Duration {
	if clockFell := a.at.ros.Sub(n.clock.now().ros) > leastJump; clockFell || checkSensorFrame(a.frame) != nil {
		return 0
	}
	cfg := n.config.Load()
	wait := seconds(cfg.TFWait)
	mapFrame, provisional := n.mapFrameFor(a.frame)
	if provisional && n.live.Frame() == "" {
		return wait
	}
	switch _, err := n.locate(mapFrame, a, true); {
	case !tf.NotYet(err):
		return 0
	case isEarly(err) && !a.stamp.After(a.at.ros.Add(wait)):
		// The cloud is not from the future, so TF itself has stalled. A large cloud can push
		// a transform out of Fast DDS's shared memory, and it is sent again only seconds later.
		return max(wait, seconds(cfg.TFStallWait))
	default:
		return wait
	}
}

func checkSensorFrame(frame string) error {
	if frame == "" {
		return errors.New("header.frame_id is empty: set the sensor's frame in its driver")
	}
	return checkFrame("header.frame_id", frame)
}

func checkFrame(field, frame string) error {
	if len(frame) > limits.NameBytes {
		return fmt.Errorf("%s is %d bytes long, but the limit is %d", field, len(frame), limits.NameBytes)
	}
	return nil
}

// decode reads a message's returns into sweep, and returns the ranges that they lie within.
func (n *node) decode(sweep *cloud.Sweep, a arrival) (cloud.Filter, error) {
	cfg := n.config.Load()
	filter := cloud.Filter{MinRange: cfg.MinRange, MaxRange: min(cfg.MaxRange, limits.Coordinate), InfIsFree: cfg.InfIsFree}
	if err := checkSensorFrame(a.frame); err != nil {
		return filter, err
	}
	if scan, ok := a.msg.(*sensor_msgs.LaserScan); ok {
		if blind := float64(scan.RangeMin); blind > filter.MinRange {
			filter.MinRange = blind
		}
		return filter, sweep.DecodeScan(scan, filter)
	}
	points := a.msg.(*sensor_msgs.PointCloud2)
	if robot, ok := n.robotInWorldFrame(a.frame); ok {
		return filter, decodeAround(sweep, points, filter, robot)
	}
	return filter, sweep.DecodeCloud(points, filter)
}

// decodeAround measures the greatest range from the robot. Measured from a world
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

func (n *node) scanOf(sweep *cloud.Sweep, a arrival, filter cloud.Filter, placed placement) livemap.Scan {
	return livemap.Scan{
		Points:      sweep.Points,
		Beyond:      sweep.Beyond,
		Sensor:      placed.sensor.Mul(tf.Transform{Translation: sweep.Origin}),
		Base:        placed.robot.pose,
		MinRange:    filter.MinRange,
		MaxRange:    filter.MaxRange,
		NoViewpoint: sweep.Origin != (r3.Vec{}) || n.inWorldFrame(a.frame, &placed.robot),
		Time:        n.clock.now().ros,
	}
}

// levelCosine is that of 10 degrees. A scanner tilted further sweeps through heights.
const levelCosine = 0.985

func (in *input) deliveryOf(a arrival, sensor tf.Transform, change livemap.Change) delivery {
	_, flat := a.msg.(*sensor_msgs.LaserScan)
	if len(in.sweep.Points) > 0 {
		flat = flat || change.Flat
	} else if last := in.tally.read().delivery; last != nil {
		flat = flat || last.flat // An empty cloud says nothing about its sensor's shape.
	}
	level := math.Abs(sensor.Rotate(r3.Vec{Z: 1}).Z) > levelCosine
	return delivery{at: a.at, flat: flat && level, height: sensor.Translation.Z}
}
