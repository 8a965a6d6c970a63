package main

import (
	"math/rand/v2"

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
	publish func(*clock)
}

func newSensors(out *outlets, robot *sim.Robot, s *settings, rng *rand.Rand) []sensor {
	sensors := []sensor{lidar(out, robot, s, rng), gps(out, robot, rng)}
	if s.cameraRate > 0 {
		sensors = append(sensors, camera(out, robot, s, rng))
	}
	return sensors
}

func lidar(out *outlets, robot *sim.Robot, s *settings, rng *rand.Rand) sensor {
	device, topic := sim.N10(), open[sensor_msgs.LaserScan](out, "scan", streaming)
	if s.rough {
		device = device.Rough()
	}
	return sensor{"lidar", pace{rate: lidarRate}, func(c *clock) {
		topic.send(laserScan(device, robot.Scan(nil, device, rng), c.ago(device.Period), c.now()))
	}}
}

// camera reaches across the whole room unless it is rough, so that it sees the far wall
// through the place where the walker was.
func camera(out *outlets, robot *sim.Robot, s *settings, rng *rand.Rand) sensor {
	device := sim.Astra(int(s.cameraWidth), int(s.cameraWidth)*3/4)
	if device.MaxDepth, device.Noise = 8, 0.0005; s.rough {
		device = device.Rough()
	}
	points := open[sensor_msgs.PointCloud2](out, "camera/depth/points", streaming)
	var image outlet[sensor_msgs.Image]
	var info outlet[sensor_msgs.CameraInfo]
	if s.depthImage {
		image = open[sensor_msgs.Image](out, "camera/depth/image_raw", streaming)
		info = open[sensor_msgs.CameraInfo](out, "camera/depth/camera_info", streaming)
	}
	var pixels [][3]float32
	return sensor{"camera", pace{rate: s.cameraRate}, func(c *clock) {
		pixels = robot.Capture(pixels[:0], device, rng)
		if s.depthImage {
			info.send(cameraInfo(device, c.now()))
		}
		// Whoever reads only one of the two forms does not pay for the other.
		imageWanted := s.depthImage && image.listened()
		if imageWanted {
			image.send(depthImage(device, pixels, c.now()))
		}
		if !imageWanted || points.listened() {
			points.send(cloud.PackRows(header(sim.CameraFrame, c.now()), pixels, device.Width))
		}
	}}
}

// gps works indoors, and as well as a corrected receiver, so that its track shows in a room.
func gps(out *outlets, robot *sim.Robot, rng *rand.Rand) sensor {
	const floorAltitude = 20
	device := sim.GPS{Origin: geo.LatLon{Lat: 22.9, Lon: 113.9}, Noise: 0.05}
	topic := open[sensor_msgs.NavSatFix](out, "gps/fix", streaming)
	return sensor{"gps", pace{rate: gpsRate}, func(c *clock) {
		antenna := robot.Now().Base.Apply(robot.Chassis.AntennaAt(sim.Pose{}))
		topic.send(navSatFix(device.Fix(antenna, rng), floorAltitude+antenna.Z, device.Noise, c.now()))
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
