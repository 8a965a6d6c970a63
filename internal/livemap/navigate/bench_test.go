package navigate

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

// hall maps a warehouse of 40 by 30 m, mostly open floor, with a lidar that sees the floor too.
func hall(tb testing.TB) *livemap.Snapshot {
	tb.Helper()
	solid := func(x, y, dx, dy, top float64) sim.Box {
		return sim.Box{Min: r3.Vec{X: x, Y: y}, Max: r3.Vec{X: x + dx, Y: y + dy, Z: top}}
	}
	world := &sim.World{Boxes: []sim.Box{solid(-1, 0, 1, 30, 4), solid(40, 0, 1, 30, 4), solid(0, -1, 40, 1, 4), solid(0, 30, 40, 1, 4)}}
	var places []r3.Vec
	for i := range 25 {
		at := r3.Vec{X: float64(4 + 8*(i/5)), Y: float64(3 + 6*(i%5))}
		places, world.Cylinders = append(places, at), append(world.Cylinders, sim.Cylinder{X: at.X + 3, Y: at.Y + 2, Radius: 0.2, Top: 4})
		if i%3 == 2 {
			world.Boxes = append(world.Boxes, solid(at.X-2.5, at.Y+1, 1.2, 0.8, 1))
		}
	}
	lidar := sim.Lidar3D{Rings: 96, Columns: 720, Lowest: -math.Pi / 3, Highest: math.Pi / 9, MaxRange: 12, Noise: 0.005}
	m, rng := livemap.New(livemap.Defaults()), rand.New(rand.NewPCG(1, 3))
	for _, at := range places {
		sensor := tf.Transform{Translation: r3.Add(at, r3.Vec{Z: 1})}
		if _, err := m.Insert(livemap.Scan{Points: lidar.Scan(nil, world, 0, sensor, rng), Sensor: sensor, Base: tf.Transform{Translation: at}}); err != nil {
			tb.Fatal(err)
		}
	}
	s := m.Snapshot()
	tb.Cleanup(s.Release)
	return s
}

// aisles returns open paths of 100 poses, 10 cm apart, that rise by a height at each pose.
func aisles(rise float64) (paths [][]Pose) {
	for i := range 10 {
		path := make([]Pose, 100)
		for j := range path {
			x := 3 + 2.5*float64(i) + 0.1*float64(j)
			path[j] = Pose{r3.Vec{X: x, Y: 2.5 + 6*float64(i%5) + 0.5*math.Sin(x), Z: rise * float64(j)}, math.Atan(0.5 * math.Cos(x))}
		}
		paths = append(paths, path)
	}
	return paths
}

func BenchmarkClearanceInAHall(b *testing.B) {
	s, round := hall(b), Robot{Radius: 0.2, MinHeight: 0.05, MaxHeight: 0.4}
	square := Robot{Footprint: []r2.Vec{{X: 0.2, Y: 0.15}, {X: -0.2, Y: 0.15}, {X: -0.2, Y: -0.15}, {X: 0.2, Y: -0.15}}, MinHeight: 0.05, MaxHeight: 0.4}
	for name, c := range map[string]struct {
		robot Robot
		paths [][]Pose
	}{"round": {round, aisles(0)}, "footprint": {square, aisles(0)}, "sloping": {round, aisles(0.0001)}} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				if _, first, err := Clearance(b.Context(), s, c.paths[i%len(c.paths)], c.robot); err != nil || first >= 0 {
					b.Fatal(first, err)
				}
			}
		})
	}
}

func BenchmarkFreeSpaceInAHall(b *testing.B) {
	s, paths := hall(b), aisles(0)
	b.Run("path", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			if first, err := FirstUnknown(b.Context(), s, paths[i%len(paths)], r550, nil); err != nil || first >= 0 {
				b.Fatal(first, err)
			}
		}
	})
	b.Run("grid", func(b *testing.B) {
		for b.Loop() {
			gridOf(s, tf.Transform{Translation: r3.Vec{X: 20, Y: 15}}, 10, 0.05)
		}
	})
}
