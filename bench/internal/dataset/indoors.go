package dataset

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

// room is the simulator's furnished room with its floor, as the node would have mapped it.
func room() *Set {
	var places [][2]float64
	for i := range batches {
		pose := sim.MiniMec().LaserAt(sim.Tour(60 * float64(i) / batches)).Translation
		places = append(places, [2]float64{pose.X, pose.Y})
	}
	return survey(sim.Room(), places)
}

// hall is a warehouse of 40 by 30 m: mostly open floor, with walls, pillars and pallets.
func hall() *Set {
	const length, breadth, height = 40, 30, 4
	solid := func(x, y, dx, dy, top float64) sim.Box {
		return sim.Box{Min: r3.Vec{X: x, Y: y}, Max: r3.Vec{X: x + dx, Y: y + dy, Z: top}}
	}
	world := &sim.World{Boxes: []sim.Box{
		solid(-1, 0, 1, breadth, height), solid(length, 0, 1, breadth, height),
		solid(0, -1, length, 1, height), solid(0, breadth, length, 1, height),
	}}
	var places [][2]float64
	for x := 4.0; x < length; x += 8 {
		for y := 3.0; y < breadth; y += 6 {
			places = append(places, [2]float64{x, y})
			world.Cylinders = append(world.Cylinders, sim.Cylinder{X: x + 3, Y: y + 2, Radius: 0.2, Top: height})
			if len(places)%3 == 0 {
				world.Boxes = append(world.Boxes, solid(x-2.5, y+1, 1.2, 0.8, 1))
			}
		}
	}
	return survey(world, places)
}

// survey scans a world from each place with a lidar that also sees the floor around it.
func survey(world *sim.World, places [][2]float64) *Set {
	const degree = math.Pi / 180
	lidar := sim.Lidar3D{Rings: 96, Columns: 720, Lowest: -60 * degree, Highest: 20 * degree, MaxRange: 12, Noise: 0.005}
	set, thin, rng := lidarSet(), voxelFilter(), rand.New(rand.NewPCG(1, 3))
	set.Places = places
	for _, place := range places {
		pose := tf.FromRPY(r3.Vec{X: place[0], Y: place[1], Z: 1}, 0, 0, 0)
		set.addScan(Scan{lidar.Scan(nil, world, 0, pose, rng), pose}.Placed(), thin)
	}
	return set
}

// Grid returns the queries of examples/planner.py: 41 by 41 cells of 15 cm, around a
// place on the floor.
func Grid(place [2]float64) (queries []float32) {
	const half, cell = 20, 0.15
	for i := -half; i <= half; i++ {
		for j := -half; j <= half; j++ {
			queries = append(queries, float32(place[0]+cell*float64(i)), float32(place[1]+cell*float64(j)), 0)
		}
	}
	return queries
}
