package main

import (
	"math/rand/v2"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/sim"
)

// Messages a second.
const (
	lidarRate = 10
	gpsRate   = 5
)

// sensor is one device on the robot, with the topic that the vendor's driver gives it.
type sensor struct {
	name    string
	pace    pace
	publish func(stamp time.Time)
}

func newSensors(out *outlets, robot *sim.Robot, s *settings) []sensor {
	rng := rand.New(rand.NewPCG(uint64(s.seed), 0))
	sensors := []sensor{lidar(out, robot, rng), gps(out, robot, rng)}
	if s.cameraRate > 0 {
		sensors = append(sensors, camera(out, robot, rng, int(s.cameraWidth), s.cameraRate))
	}
	return sensors
}

func lidar(out *outlets, robot *sim.Robot, rng *rand.Rand) sensor {
	device, topic := sim.N10(), open[sensor_msgs.LaserScan](out, "scan", streaming)
	return sensor{"lidar", pace{rate: lidarRate}, func(stamp time.Time) {
		ranges := device.Scan(nil, robot.World, robot.WalkerTime, robot.Chassis.LaserAt(robot.Pose), rng)
		topic.send(laserScan(device, ranges, stamp))
	}}
}

// camera reaches across the whole room, so that it sees the far wall through the place
// where the walker was. A pixel without a depth would clear nothing from a map.
func camera(out *outlets, robot *sim.Robot, rng *rand.Rand, width int, rate float64) sensor {
	device, topic := sim.Astra(width, width*3/4), open[sensor_msgs.PointCloud2](out, "camera/depth/points", streaming)
	device.MaxDepth, device.Noise = 8, 0.0005
	var image [][3]float32
	return sensor{"camera", pace{rate: rate}, func(stamp time.Time) {
		image = device.Capture(image[:0], robot.World, robot.WalkerTime, robot.Chassis.CameraAt(robot.Pose), rng)
		topic.send(cloud.PackRows(header(sim.CameraFrame, stamp), image, width))
	}}
}

// gps works indoors, and as well as a corrected receiver, so that its track shows in a room.
func gps(out *outlets, robot *sim.Robot, rng *rand.Rand) sensor {
	const floorAltitude = 20
	device := sim.GPS{Origin: geo.LatLon{Lat: 22.9, Lon: 113.9}, Noise: 0.05}
	topic := open[sensor_msgs.NavSatFix](out, "gps/fix", streaming)
	return sensor{"gps", pace{rate: gpsRate}, func(stamp time.Time) {
		antenna := robot.Chassis.AntennaAt(robot.Pose)
		topic.send(navSatFix(device.Fix(antenna, rng), floorAltitude+antenna.Z, device.Noise, stamp))
	}}
}

// pace picks the ticks on which something with a slower rate is due.
type pace struct {
	rate float64
	owed float64 // messages, times tickRate
}

// due is called once a tick.
func (p *pace) due() bool {
	if p.owed += p.rate; p.owed < tickRate {
		return false
	}
	p.owed -= tickRate
	return true
}
