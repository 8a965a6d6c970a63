package main

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/spatial"
)

// scans are the points of a map, in the batches in which they arrive.
type scans[P spatial.Point] [][]P

// simulatedMaps returns maps of the sizes, shapes and dimensions that users have, some
// built at once and some grown scan by scan.
func simulatedMaps() ([]queryplan.Map, error) {
	rng := rand.New(rand.NewPCG(1, 1))
	dense, sparse := street(1, sim.HDL64(), 20, 0.4), street(2, sim.VLP16(), 40, 2)
	room, fleet := room(sim.VLP16(), 8, rng), tracks(600_000, rng)
	var c collection
	add(&c, atOnce(dense), voxels(dense), sparse, atOnce(voxels(sparse[:10])))
	add(&c, atOnce(room), voxels(room), voxels(flatRoom(200, rng)), atOnce(survey(3, rng)))
	add(&c, fleet, atOnce(fleet), tracks(20_000, rng))
	add(&c, withTime(sparse))
	return c.maps, c.err
}

type collection struct {
	maps []queryplan.Map
	err  error
}

func add[P spatial.Point](c *collection, maps ...scans[P]) {
	for _, m := range maps {
		tree := new(spatial.Tree[P])
		for _, scan := range m {
			items := make([]spatial.Item[P], len(scan))
			for i, p := range scan {
				items[i].Point = p
			}
			c.err = errors.Join(c.err, tree.Insert(items))
		}
		c.maps = append(c.maps, queryplan.MapOf(&tree.View))
	}
}

func atOnce[P spatial.Point](m scans[P]) scans[P] { return scans[P]{slices.Concat(m...)} }

// street drives a lidar along a street, taking a scan every step metres.
func street(seed uint64, lidar sim.Lidar3D, count int, step float64) (m scans[[3]float32]) {
	for i := range count {
		points, pose := sim.Street{Seed: seed}.Scan(nil, lidar, float64(i)*step, float64(i)/10)
		matrix := pose.Matrix()
		m = append(m, matrix.ApplyAll(nil, points))
	}
	return m
}

// room carries a lidar round the furnished room.
func room(lidar sim.Lidar3D, count int, rng *rand.Rand) (m scans[[3]float32]) {
	for i := range count {
		t := 60 * float64(i) / float64(count)
		pose := sim.MiniMec().LaserAt(sim.Tour(t))
		matrix := pose.Matrix()
		m = append(m, matrix.ApplyAll(nil, lidar.Scan(nil, sim.Room(), t, pose, rng)))
	}
	return m
}

// flatRoom is the room as a lidar with one level beam sees it.
func flatRoom(count int, rng *rand.Rand) scans[[3]float32] {
	lidar := sim.VLP16()
	lidar.Rings, lidar.Columns, lidar.Lowest, lidar.Highest = 2, 250, 0, 0
	return room(lidar, count, rng)
}

// survey looks straight down on a street from the air, square by square.
func survey(seed uint64, rng *rand.Rand) (m scans[[3]float32]) {
	const squares, side, altitude = 30, 60.0, 200.0
	camera := sim.Camera{Width: 100, Height: 100, FieldOfView: side / altitude, MaxDepth: 2 * altitude}
	for square := range squares {
		pose := tf.FromRPY(r3.Vec{X: side * float64(square), Z: altitude}, math.Pi, 0, 0)
		matrix := pose.Matrix()
		points := matrix.ApplyAll(nil, camera.Capture(nil, sim.Street{Seed: seed}.Around(pose.Translation.X, side), 0, pose, nil))
		for i := range points {
			for axis := range points[i] {
				points[i][axis] += float32(0.1 * rng.NormFloat64())
			}
		}
		m = append(m, points)
	}
	return m
}

// tracks gives the fixes of vehicles that drive a city's grid of roads and often stand
// still, when a receiver repeats its last fix. A few fixes are wildly wrong.
func tracks(count int, rng *rand.Rand) (m scans[[2]float32]) {
	const vehicles, block, citySize = 20, 400.0, 8000.0
	for range vehicles {
		var at [2]float64
		var fixes [][2]float32
		for len(fixes) < count/vehicles {
			axis := rng.IntN(2)
			from, to := at[axis], block*math.Round((0.7*at[axis]+0.5*citySize*rng.NormFloat64())/block)
			for steps, i := 1+math.Abs(to-from)/80, 0.0; i < steps; i++ {
				at[axis] = from + (to-from)*i/steps
				fixes = append(fixes, [2]float32{float32(at[0] + 8*rng.NormFloat64()), float32(at[1] + 8*rng.NormFloat64())})
			}
			at[axis] = to
			fixes = append(fixes, slices.Repeat(fixes[len(fixes)-1:], int(math.Pow(300, rng.Float64())))...)
		}
		m = append(m, append(fixes, [2]float32{float32(1e6 * rng.NormFloat64()), float32(1e6 * rng.NormFloat64())}))
	}
	return m
}

// voxels keeps the first point in each 5 cm cube, as the node does.
func voxels(m scans[[3]float32]) (thinned scans[[3]float32]) {
	taken := map[[3]float64]bool{}
	for _, scan := range m {
		thinned = append(thinned, slices.DeleteFunc(slices.Clone(scan), func(p [3]float32) bool {
			cube := [3]float64{math.Floor(20 * float64(p[0])), math.Floor(20 * float64(p[1])), math.Floor(20 * float64(p[2]))}
			seen := taken[cube]
			taken[cube] = true
			return seen
		}))
	}
	return thinned
}

// withTime adds the time of each scan as a fourth coordinate.
func withTime(m scans[[3]float32]) (timed scans[[4]float32]) {
	for i, scan := range m {
		points := make([][4]float32, len(scan))
		for j, p := range scan {
			points[j] = [4]float32{p[0], p[1], p[2], float32(i) / 10}
		}
		timed = append(timed, points)
	}
	return timed
}
