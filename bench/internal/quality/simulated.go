package quality

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/unis/unis/internal/realdata"
	"github.com/unis/unis/internal/sim"
)

// robotRadius is that of the circle round an R550.
const robotRadius = 0.18

// SimulatedTour is a rough lidar on a robot whose odometry drifts, for so many turns.
func SimulatedTour(scans int) *realdata.Recording {
	random := rand.New(rand.NewPCG(1, 0))
	robot, lidar := sim.Robot{World: sim.RoughRoom(), Chassis: sim.MiniMec(), Drift: sim.RoughDrift(random)}, sim.N10().Rough()
	mount := robot.Chassis.LaserAt(sim.Pose{})
	r := &realdata.Recording{Name: "simulated-tour", Radius: robotRadius, Lidar: &realdata.Lidar{
		AngleMin: lidar.AngleMin(), AngleIncrement: lidar.AngleIncrement(), TimeIncrement: lidar.TimeIncrement(),
		RangeMin: lidar.MinRange, RangeMax: lidar.MaxRange, Mount: mount.Translation, MountYaw: mount.Yaw(),
	}}
	yaw := 0.0
	for step := range scans + 1 {
		robot.Tour(float64(step) * lidar.Period)
		pose := robot.Now().Odometry
		yaw += math.Remainder(pose.Yaw()-yaw, 2*math.Pi)
		r.Lidar.Odometry = append(r.Lidar.Odometry, realdata.Odometry{Time: robot.Time, X: pose.Translation.X, Y: pose.Translation.Y, Yaw: yaw})
		if step == 0 {
			continue
		}
		var scan []uint16
		for _, metres := range robot.Scan(nil, lidar, random) {
			scan = append(scan, millimetres(metres))
		}
		r.Times, r.Scans = append(r.Times, robot.Time-lidar.Period), append(r.Scans, scan)
	}
	return r
}

// SimulatedCrossing is a rough camera of 640 x 480 pixels on a parked robot. In so many
// frames, a walker crosses its view and leaves.
func SimulatedCrossing(frames int) *realdata.Recording {
	const seconds = 4 // The walker then reaches the far end of its path.
	random := rand.New(rand.NewPCG(1, 0))
	world, camera := sim.RoughRoom(), sim.Astra(640, 480).Rough()
	walker, pose := world.Walkers[0], sim.MiniMec().CameraAt(sim.Pose{X: 1.95})
	cx, cy := camera.Centre()
	r := &realdata.Recording{Name: "simulated-crossing", Radius: robotRadius, Camera: &realdata.Camera{
		Width: camera.Width, Height: camera.Height, Fx: camera.FocalLength(), Fy: camera.FocalLength(), Cx: cx, Cy: cy,
		Still: []int{frames - 1},
	}}
	for y := -5; y <= 5; y++ {
		r.Free = append(r.Free, r2.Vec{X: walker.From.X, Y: 0.05 * float64(y)})
	}
	for i := range frames {
		time := seconds * float64(i+1) / float64(frames)
		var image []uint16
		for _, p := range camera.Capture(nil, world, time, pose, random) {
			image = append(image, millimetres(p[2]))
		}
		r.Times, r.Scans, r.Camera.Poses = append(r.Times, time), append(r.Scans, image), append(r.Camera.Poses, realdata.Pose(pose))
	}
	return r
}

func millimetres(metres float32) uint16 {
	if !(metres > 0 && metres < 65) {
		return 0
	}
	return uint16(1000*metres + 0.5)
}
