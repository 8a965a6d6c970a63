package main

import (
	"encoding/binary"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/tf2_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

func header(frame string, stamp time.Time) std_msgs.Header {
	return std_msgs.Header{FrameId: frame, Stamp: stamp}
}

func vector(v r3.Vec) geometry_msgs.Vector3 { return geometry_msgs.Vector3{X: v.X, Y: v.Y, Z: v.Z} }

func rotation(t tf.Transform) geometry_msgs.Quaternion {
	q := t.Quaternion()
	return geometry_msgs.Quaternion{X: q.Imag, Y: q.Jmag, Z: q.Kmag, W: q.Real}
}

func pose(t tf.Transform) geometry_msgs.Pose {
	at := t.Translation
	return geometry_msgs.Pose{Position: geometry_msgs.Point{X: at.X, Y: at.Y, Z: at.Z}, Orientation: rotation(t)}
}

func transforms(stamp time.Time, links ...sim.Mount) *tf2_msgs.TFMessage {
	m := new(tf2_msgs.TFMessage)
	for _, link := range links {
		m.Transforms = append(m.Transforms, geometry_msgs.TransformStamped{
			Header:       header(link.Parent, stamp),
			ChildFrameId: link.Child,
			Transform:    geometry_msgs.Transform{Translation: vector(link.Pose.Translation), Rotation: rotation(link.Pose)},
		})
	}
	return m
}

func odometry(robot *sim.Robot, stamp time.Time) *nav_msgs.Odometry {
	m := &nav_msgs.Odometry{Header: header(odometryFrame, stamp), ChildFrameId: sim.BaseFrame}
	m.Pose.Pose = pose(robot.Now().Odometry)
	m.Twist.Twist.Linear = geometry_msgs.Vector3{X: robot.Velocity.Forward, Y: robot.Velocity.Left}
	m.Twist.Twist.Angular.Z = robot.Velocity.Turn
	return m
}

// laserScan describes a turn that ran from start to end, which may be one instant.
func laserScan(lidar sim.Lidar, ranges []float32, start, end time.Time) *sensor_msgs.LaserScan {
	return &sensor_msgs.LaserScan{
		Header:         header(sim.LaserFrame, start),
		AngleMin:       float32(lidar.AngleMin()),
		AngleMax:       float32(lidar.AngleMin() + float64(lidar.Beams-1)*lidar.AngleIncrement()),
		AngleIncrement: float32(lidar.AngleIncrement()),
		TimeIncrement:  float32(max(0, end.Sub(start).Seconds()) / float64(lidar.Beams)),
		ScanTime:       1.0 / lidarRate,
		RangeMin:       float32(lidar.MinRange),
		RangeMax:       float32(lidar.MaxRange),
		Ranges:         ranges,
	}
}

func navSatFix(place geo.LatLon, altitude, deviation float64, stamp time.Time) *sensor_msgs.NavSatFix {
	variance := deviation * deviation
	return &sensor_msgs.NavSatFix{
		Header:                 header(sim.AntennaFrame, stamp),
		Status:                 sensor_msgs.NavSatStatus{Status: sensor_msgs.NavSatStatus_STATUS_FIX, Service: sensor_msgs.NavSatStatus_SERVICE_GPS},
		Latitude:               place.Lat,
		Longitude:              place.Lon,
		Altitude:               altitude,
		PositionCovariance:     [9]float64{0: variance, 4: variance, 8: variance},
		PositionCovarianceType: sensor_msgs.NavSatFix_COVARIANCE_TYPE_DIAGONAL_KNOWN,
	}
}

// depthImage is as the Astra's driver sends it: millimetres, and 0 where there is no depth.
func depthImage(camera sim.Camera, pixels [][3]float32, stamp time.Time) *sensor_msgs.Image {
	data := make([]byte, 2*len(pixels))
	for i, p := range pixels {
		if depth := p[2]; depth > 0 {
			binary.LittleEndian.PutUint16(data[2*i:], uint16(1000*depth+0.5))
		}
	}
	return &sensor_msgs.Image{
		Header: header(sim.CameraFrame, stamp), Encoding: "16UC1",
		Width: uint32(camera.Width), Height: uint32(camera.Height), Step: uint32(2 * camera.Width), Data: data,
	}
}

func cameraInfo(camera sim.Camera, stamp time.Time) *sensor_msgs.CameraInfo {
	f := camera.FocalLength()
	u, v := camera.Centre()
	return &sensor_msgs.CameraInfo{
		Header: header(sim.CameraFrame, stamp), Width: uint32(camera.Width), Height: uint32(camera.Height),
		DistortionModel: "plumb_bob", D: make([]float64, 5),
		K: [9]float64{f, 0, u, 0, f, v, 0, 0, 1},
		R: [9]float64{1, 0, 0, 0, 1, 0, 0, 0, 1},
		P: [12]float64{f, 0, u, 0, 0, f, v, 0, 0, 0, 1, 0},
	}
}
