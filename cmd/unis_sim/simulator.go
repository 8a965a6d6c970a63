package main

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/tf2_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/visualization_msgs"
	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/transport"
)

const (
	mapFrame      = "map"
	odometryFrame = "odom_combined"
)

// simulator is a robot in a room, on a ROS graph.
type simulator struct {
	log       zerolog.Logger
	robot     *sim.Robot
	controls  controls
	sensors   []sensor
	tours     bool // whether it drives itself until it is first commanded
	localises bool // whether it sends the map frame
	clock     *clock
	ticks     int

	tf       outlet[tf2_msgs.TFMessage]
	odometry outlet[nav_msgs.Odometry]
	world    outlet[visualization_msgs.MarkerArray]
	contacts outlet[std_msgs.UInt32]
}

// simulate runs the robot until ctx ends. Every tick is the same length of simulated
// time, so on a starved machine the robot slows down rather than jumps.
func simulate(ctx context.Context, conn transport.Conn, s *settings, log zerolog.Logger) error {
	out := &outlets{conn: conn}
	r550, err := newSimulator(out, s, log)
	if err != nil {
		return err
	}
	log.Info().Msgf("ready: a simulated %s, driven by %s", s.chassis, s.drive)
	for next := time.Now(); out.wait(ctx, next); next = after(next, r550.clock.period) {
		r550.move()
		r550.publish()
	}
	return out.err
}

func newSimulator(out *outlets, s *settings, log zerolog.Logger) (*simulator, error) {
	rng := rand.New(rand.NewPCG(uint64(s.seed), 0))
	robot, err := newRobot(s, rng)
	if err != nil {
		return nil, err
	}
	r550 := &simulator{
		log:       log,
		robot:     robot,
		sensors:   newSensors(out, robot, s, rng),
		localises: s.roomMap,
		clock:     newClock(out, s),
		tours:     s.drive == "tour",
		tf:        open[tf2_msgs.TFMessage](out, "/tf", streaming),
		odometry:  open[nav_msgs.Odometry](out, "odom", streaming),
		world:     open[visualization_msgs.MarkerArray](out, "~/world", streaming),
		contacts:  open[std_msgs.UInt32](out, "~/contacts", latched),
	}
	open[tf2_msgs.TFMessage](out, "/tf_static", latched).send(transforms(out.conn.Now(), robot.Chassis.Mounts...))
	open[std_msgs.String](out, "robot_description", latched).send(&std_msgs.String{Data: robot.Chassis.URDF})
	if s.roomMap {
		open[nav_msgs.OccupancyGrid](out, "map", latched).send(roomMap(robot, out.conn.Now()))
	}
	r550.contacts.send(&std_msgs.UInt32{})
	if out.err != nil {
		return nil, out.err
	}
	var names []string
	for _, sensor := range r550.sensors {
		names = append(names, sensor.name)
	}
	return r550, r550.controls.listen(out.conn, names, log)
}

func (s *simulator) move() {
	s.ticks++
	velocity, commanded := s.controls.velocity()
	if s.tours && !commanded {
		s.robot.Tour(float64(s.ticks) / tickRate)
		return
	}
	before := s.robot.Contacts
	if s.robot.Drive(velocity, 1.0/tickRate); s.robot.Contacts > before {
		s.log.Warn().Msgf("the robot ran into something at (%.2f, %.2f)", s.robot.Pose.X, s.robot.Pose.Y)
		s.contacts.send(&std_msgs.UInt32{Data: uint32(s.robot.Contacts)})
	}
}

// publish sends the pose first, so that no measurement has to wait for its transform.
func (s *simulator) publish() {
	s.clock.tick()
	links := []sim.Mount{{Parent: odometryFrame, Child: sim.BaseFrame, Pose: s.robot.Now().Odometry}}
	if s.localises {
		links = append(links, localisation(s.robot))
	}
	s.tf.send(transforms(s.clock.now(), links...))
	s.odometry.send(odometry(s.robot, s.clock.now()))
	for i := range s.sensors {
		if sensor := &s.sensors[i]; sensor.pace.due() && !s.controls.silenced(sensor.name) {
			sensor.publish(s.clock)
		}
	}
	if s.ticks%3 == 0 && s.world.listened() {
		s.world.send(worldMarkers(s.robot))
	}
}
