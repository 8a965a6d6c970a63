package node

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

// roughDrive is an R550 with real faults, whose sensors feed a node that is set as in r550.yaml.
type roughDrive struct {
	*rig
	robot  sim.Robot
	lidar  sim.Lidar
	camera sim.Camera
	rng    *rand.Rand
}

func startRoughDrive(t *testing.T, seed uint64) *roughDrive {
	d := &roughDrive{lidar: sim.N10().Rough(), camera: sim.Astra(160, 120).Rough(), rng: rand.New(rand.NewPCG(seed, 0))}
	d.camera.MaxDepth = 8
	d.robot = sim.Robot{World: sim.RoughRoom(), Chassis: sim.MiniMec(), Drift: sim.RoughDrift(d.rng), WalkerTime: 8 * d.rng.Float64()}
	d.rig = start(t, params{
		"map_frame": "odom", "base_frame": sim.BaseFrame, "cloud_topics": []string{""}, "scan_topics": []string{""},
		"sources": []string{"lidar", "camera"}, "lidar.topic": "scan", "lidar.type": "scan", "lidar.min_range": 0.15, "lidar.max_range": 12.0,
		"camera.topic": "points", "camera.type": "cloud", "camera.min_range": 0.4, "camera.max_range": 4.0,
		"self_box": []float64{-0.14, -0.14, -0.1, 0.21, 0.14, 0.25}, "max_height": 2.0, "obstacle_max_height": 0.4, "obstacles_rate": 50.0,
	})
	for _, m := range d.robot.Chassis.Mounts {
		d.mount(m.Parent, m.Child, m.Pose)
	}
	d.move("odom", sim.BaseFrame, d.robot.Now().Odometry)
	return d
}

// step drives for one turn of the lidar, and feeds both sensors.
func (d *roughDrive) step(v sim.Velocity) {
	began := d.conn.Now()
	for range 4 {
		d.robot.Drive(v, 0.025)
		d.advance(25 * time.Millisecond)
		d.move("odom", sim.BaseFrame, d.robot.Now().Odometry)
	}
	d.feed("scan", &sensor_msgs.LaserScan{
		Header:   std_msgs.Header{FrameId: sim.LaserFrame, Stamp: began},
		AngleMin: float32(d.lidar.AngleMin()), AngleIncrement: float32(d.lidar.AngleIncrement()), TimeIncrement: float32(d.lidar.TimeIncrement()),
		RangeMin: float32(d.lidar.MinRange), RangeMax: float32(d.lidar.MaxRange), Ranges: d.robot.Scan(nil, d.lidar, d.rng),
	})
	d.feed("points", cloud.PackRows(d.header(sim.CameraFrame), d.robot.Capture(nil, d.camera, d.rng), d.camera.Width))
}

// driveTo steers for a place, and turns on the spot while it lies well to one side.
func (d *roughDrive) driveTo(x, y float64) {
	for deadline := d.robot.Time + 20; d.robot.Time < deadline; {
		at := d.robot.Pose
		if math.Hypot(x-at.X, y-at.Y) < 0.1 {
			return
		}
		bearing := math.Remainder(math.Atan2(y-at.Y, x-at.X)-at.Yaw, 2*math.Pi)
		d.step(sim.Velocity{Forward: 0.5 * max(0, 1-math.Abs(bearing)), Turn: max(-1, min(3*bearing, 1))})
	}
	d.Fatalf("the robot is stuck at %+v", d.robot.Pose)
}

// obstacles returns the latest ~/obstacles, placed in the true world.
func (d *roughDrive) obstacles() (points []r3.Vec) {
	msg := await(d.rig, "~/obstacles", func(m *sensor_msgs.PointCloud2) bool { return m.Header.Stamp.Equal(d.conn.Now()) })
	var sweep cloud.Sweep
	if err := sweep.DecodeCloud(msg, cloud.Filter{MaxRange: 100}); err != nil {
		d.Fatal(err)
	}
	for _, p := range sweep.Points {
		points = append(points, d.robot.Now().Base.Apply(tf.Widen(p)))
	}
	return points
}

// A costmap inflates each point of ~/obstacles to the robot's width, so a hundred ghosts
// close a room. Flying pixels once did, and so did the floor as a lidar sees it from a ramp.
func TestARoughDriveKeepsTheLowBoxAndLeavesTheFloorOpen(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates half a minute of driving")
	}
	const drift, mostGhosts = 0.25, 40
	d := startRoughDrive(t, 1)
	onFurniture := func(p r3.Vec) bool {
		return slices.ContainsFunc(d.robot.World.Boxes, func(b sim.Box) bool { return b.Distance(p) < drift }) ||
			slices.ContainsFunc(d.robot.World.Cylinders, func(c sim.Cylinder) bool { return c.Distance(p) < drift })
	}
	for _, stop := range [][2]float64{{1.7, -0.7}, {4, -0.8}, {5.6, -0.8}, {6.3, 0}, {5.6, 0.8}, {4, 0.7}, {1.5, 0.6}} {
		d.driveTo(stop[0], stop[1])
		onBox, ghosts := 0, 0
		for _, p := range d.obstacles() {
			switch inWalkersLane := math.Abs(p.X-3.2) < 0.45 && math.Abs(p.Y) < 2; {
			case sim.LowBox().Distance(p) < drift:
				onBox++
			case !inWalkersLane && !onFurniture(p):
				ghosts++
			}
		}
		t.Logf("at %v: %d points on the low box, %d ghosts", stop, onBox, ghosts)
		// From the ramp, the band tilts with the robot and may pass over the box.
		if level := d.robot.World.Ground(stop[0], stop[1]) == 0; level && onBox < 8 || ghosts > mostGhosts {
			t.Errorf("at %v the box is lost, or the floor is littered", stop)
		}
	}
}
