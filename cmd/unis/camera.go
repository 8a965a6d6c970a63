package main

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/pool"
	"github.com/unis/unis/internal/sim"
)

// framesPerScan is how many camera frames unis bench times for each scan of the lidar.
const framesPerScan = 3

// depthFrame is a simulated depth image in millimetres, and its scan without the points.
type depthFrame struct {
	depths []uint16
	scan   livemap.Scan
}

// filmRoom drives a robot through a room. Casting an image is slow, so there are only a few.
func filmRoom(camera sim.Camera, frames int) (film []depthFrame) {
	random := rand.New(rand.NewPCG(1, 1))
	robot := sim.Robot{World: sim.RoughRoom(), Chassis: sim.MiniMec()}
	for range frames {
		robot.Drive(sim.Velocity{Forward: 0.3, Turn: 0.3}, 0.1)
		base := robot.Now().Odometry
		frame := depthFrame{scan: livemap.Scan{
			Sensor: base.Mul(robot.Chassis.CameraAt(sim.Pose{})), Base: base, MinRange: camera.MinDepth, MaxRange: camera.MaxDepth,
		}}
		for _, p := range robot.Capture(nil, camera, random) {
			frame.depths = append(frame.depths, pool.Millimetres(p[2]))
		}
		film = append(film, frame)
	}
	return film
}

// mapCamera times a depth image's way from its pixels into the map, and works out the rate
// that leaves half of one core to the transport and the rest of the node.
func (w *workbench) mapCamera() ([]figure, error) {
	camera, settings := sim.Astra(640, 480).Rough(), livemap.Defaults()
	settings.Workers = w.workers
	film, m := filmRoom(camera, min(len(w.scans), 8)), livemap.New(settings)
	grid := pool.Grid{Width: camera.Width, Height: camera.Height, Pitch: 1 / camera.FocalLength()}
	centreColumn, centreRow := camera.Centre()
	var (
		pooler pool.Pooler
		source livemap.Source
		points []point3
	)
	median, _, err := timeEach(framesPerScan*len(w.scans), func(i int) error {
		frame := film[i%len(film)]
		read := func(depths []uint16, row int) { copy(depths, frame.depths[row*grid.Width:]) }
		points = points[:0]
		for tiles := range pooler.Pool(grid, read, settings.VoxelSize, camera.MaxDepth) {
			for _, t := range tiles {
				z := float64(frame.depths[int(t.Row)*grid.Width+int(t.Column)]) / 1000
				x, y := (float64(t.Column)-centreColumn)*grid.Pitch*z, (float64(t.Row)-centreRow)*grid.Pitch*z
				if z > 0 {
					points = append(points, point3{float32(x), float32(y), float32(z)})
				}
			}
		}
		frame.scan.Points, frame.scan.Time = points, time.Unix(1, 0).Add(time.Duration(i)*time.Second/30)
		observation, err := source.Prepare(frame.scan, settings)
		if err == nil {
			_, err = m.Integrate(observation)
		}
		return err
	})
	return []figure{
		{"camera-frame", median, "ms for a depth image of 640 x 480"},
		{"camera-rate", math.Floor(1000 / median / 2), "Hz that this board can hold, mapping on half of one core"},
	}, err
}
