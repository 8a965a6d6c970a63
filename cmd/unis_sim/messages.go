package main

import (
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/tf2_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/visualization_msgs"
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
	m.Pose.Pose = pose(robot.Pose.Transform())
	m.Twist.Twist.Linear = geometry_msgs.Vector3{X: robot.Velocity.Forward, Y: robot.Velocity.Left}
	m.Twist.Twist.Angular.Z = robot.Velocity.Turn
	return m
}

// laserScan leaves time_increment at zero, since all beams are cast at one instant.
func laserScan(lidar sim.Lidar, ranges []float32, stamp time.Time) *sensor_msgs.LaserScan {
	return &sensor_msgs.LaserScan{
		Header:         header(sim.LaserFrame, stamp),
		AngleMin:       float32(lidar.AngleMin()),
		AngleMax:       float32(lidar.AngleMin() + float64(lidar.Beams-1)*lidar.AngleIncrement()),
		AngleIncrement: float32(lidar.AngleIncrement()),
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

// worldMarkers draws what is really there, faintly enough for the map to show through.
func worldMarkers(w *sim.World, t float64) *visualization_msgs.MarkerArray {
	m := new(visualization_msgs.MarkerArray)
	add := func(namespace string, shape uint8, bounds sim.Box, tint std_msgs.ColorRGBA) {
		m.Markers = append(m.Markers, visualization_msgs.Marker{
			Header: header(odometryFrame, time.Time{}),
			Ns:     namespace,
			Id:     int32(len(m.Markers)),
			Type:   int32(shape),
			Pose:   pose(tf.Transform{Translation: bounds.Centre()}),
			Scale:  vector(bounds.Size()),
			Color:  tint,
		})
	}
	grey, yellow := std_msgs.ColorRGBA{R: 0.75, G: 0.78, B: 0.85, A: 0.15}, std_msgs.ColorRGBA{R: 1, G: 0.85, B: 0.3, A: 0.4}
	for _, b := range w.Boxes {
		add("still", visualization_msgs.Marker_CUBE, b, grey)
	}
	for _, c := range w.Cylinders {
		add("still", visualization_msgs.Marker_CYLINDER, c.Bounds(), grey)
	}
	for _, walker := range w.Walkers {
		add("walker", visualization_msgs.Marker_CYLINDER, walker.At(t).Bounds(), yellow)
	}
	return m
}
