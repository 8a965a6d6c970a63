package main

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/visualization_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

// newRobot puts the robot in the room that the settings ask for.
func newRobot(s *settings, rng *rand.Rand) (*sim.Robot, error) {
	chassis, err := sim.ChassisNamed(s.chassis)
	if err != nil {
		return nil, err
	}
	room := sim.Room()
	room.Boxes = append(room.Boxes, sim.Ceiling())
	robot := &sim.Robot{World: room, Chassis: chassis}
	if s.rough {
		room.Dark, robot.Drift = sim.DarkSurfaces(), sim.RoughDrift(rng)
		robot.WalkerTime = 1000 * rng.Float64() // Each seed meets the walker somewhere else.
	}
	if s.ramp {
		room.Ramps = sim.Ramps()
	}
	if !s.walker {
		room.Walkers = nil
	}
	return robot, nil
}

// localisation returns what a perfect AMCL would send. It works in the plane, so it
// leaves the odometry's drift in height as it is.
func localisation(robot *sim.Robot) sim.Mount {
	odometry := robot.WorldInOdometry().Inverse()
	odometry.Translation.Z = 0
	return sim.Mount{Parent: mapFrame, Child: odometryFrame, Pose: odometry}
}

// roomMap draws the room at the lidar's height.
func roomMap(robot *sim.Robot, stamp time.Time) *nav_msgs.OccupancyGrid {
	const resolution, occupied = 0.05, 100
	plan := robot.World.FloorPlan(robot.Chassis.LaserAt(sim.Pose{}).Translation.Z, resolution)
	m := &nav_msgs.OccupancyGrid{
		Header: header(mapFrame, stamp),
		Info: nav_msgs.MapMetaData{
			MapLoadTime: stamp, Resolution: resolution, Width: uint32(plan.Width), Height: uint32(plan.Height),
			Origin: pose(sim.Pose{X: plan.Origin.X, Y: plan.Origin.Y}.Transform()),
		},
		Data: make([]int8, len(plan.Occupied)),
	}
	for i, solid := range plan.Occupied {
		if solid {
			m.Data[i] = occupied
		}
	}
	return m
}

// worldMarkers draws what is really there, faintly enough for the map to show through.
// They are in the odometry's frame, so the room moves as the odometry drifts.
func worldMarkers(robot *sim.Robot) *visualization_msgs.MarkerArray {
	m, w := new(visualization_msgs.MarkerArray), robot.World
	grey, yellow := std_msgs.ColorRGBA{R: 0.75, G: 0.78, B: 0.85, A: 0.15}, std_msgs.ColorRGBA{R: 1, G: 0.85, B: 0.3, A: 0.4}
	add := func(namespace string, shape uint8, centre, size r3.Vec, pitch float64, tint std_msgs.ColorRGBA) {
		m.Markers = append(m.Markers, visualization_msgs.Marker{
			Header: header(odometryFrame, time.Time{}),
			Ns:     namespace,
			Id:     int32(len(m.Markers)),
			Type:   int32(shape),
			Pose:   pose(robot.WorldInOdometry().Mul(tf.FromRPY(centre, 0, pitch, 0))),
			Scale:  vector(size),
			Color:  tint,
		})
	}
	for _, b := range w.Boxes {
		add("still", visualization_msgs.Marker_CUBE, b.Centre(), b.Size(), 0, grey)
	}
	for _, c := range w.Cylinders {
		add("still", visualization_msgs.Marker_CYLINDER, c.Bounds().Centre(), c.Bounds().Size(), 0, grey)
	}
	for _, r := range w.Ramps { // Only its top is drawn, as a thin board.
		centre, size := r.Bounds().Centre(), r.Bounds().Size()
		centre.Z, size.X, size.Z = (r.Z0+r.Z1)/2, math.Hypot(size.X, r.Z1-r.Z0), 0.005
		add("ramp", visualization_msgs.Marker_CUBE, centre, size, -math.Atan(r.Slope()), grey)
	}
	for _, walker := range w.Walkers {
		b := walker.At(robot.WalkerTime).Bounds()
		add("walker", visualization_msgs.Marker_CYLINDER, b.Centre(), b.Size(), 0, yellow)
	}
	return m
}
