package livemap_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/unis/unis/internal/sim"
)

// These tests put a robot's real troubles to the map, and judge it by whether a way is free.

var seeds = flag.Uint64("seeds", 1, "how many differently drifting robots each simulated trouble is put to")

// eachSeed runs a trouble. With the race detector's -short, it runs only the quick ones.
func eachSeed(t *testing.T, name string, quick bool, run func(t *testing.T, seed uint64)) {
	t.Helper()
	for seed := range *seeds {
		t.Run(fmt.Sprint(name, " ", seed), func(t *testing.T) {
			if testing.Short() && !quick {
				t.Skip("a 3-D sensor is slow to simulate")
			}
			t.Parallel()
			run(t, seed)
		})
	}
}

// withoutSpecks takes the specks from a rough camera. Its newest would always block some way.
func withoutSpecks(c sim.Camera) sim.Camera {
	c.Specks = 0
	return c
}

func steadyCamera() *sensor { return camera(withoutSpecks(sim.Astra(160, 120).Rough())) }

func steadyLidar() *sensor {
	l := sim.N10().Rough()
	l.Specks = 0
	return lidar(l)
}

func ringLidar(count int, lowest, highest, height float64) *sensor {
	l := sim.VLP16()
	l.Rings, l.Columns, l.Lowest, l.Highest, l.Dropouts = count, 512, lowest*degree, highest*degree, 0.02
	return rings(l, height)
}

// oneIn keeps a different random share of each scan's points.
func oneIn(n int) func(*rig, [][3]float32) [][3]float32 {
	return func(r *rig, points [][3]float32) [][3]float32 {
		return slices.DeleteFunc(points, func([3]float32) bool { return r.rng.IntN(n) > 0 })
	}
}

// voxelGrid keeps one point in each cube, in no order.
func voxelGrid(side float64) func(*rig, [][3]float32) [][3]float32 {
	return func(r *rig, points [][3]float32) [][3]float32 {
		r.rng.Shuffle(len(points), func(i, j int) { points[i], points[j] = points[j], points[i] })
		taken := map[[3]float64]bool{}
		return slices.DeleteFunc(points, func(p [3]float32) bool {
			cube := [3]float64{math.Floor(float64(p[0]) / side), math.Floor(float64(p[1]) / side), math.Floor(float64(p[2]) / side)}
			defer func() { taken[cube] = true }()
			return taken[cube]
		})
	}
}

// crossing is a walker who passes 2 m ahead, and is at y = 0 after 1.5 s.
func crossing() []sim.Walker {
	return []sim.Walker{{From: r2.Vec{X: 2.2, Y: -1.5}, To: r2.Vec{X: 2.2, Y: 30}, Speed: 1, Radius: 0.2, Height: 1.7}}
}

func hall() *sim.World {
	return &sim.World{Boxes: []sim.Box{box(3.6, 3.7, -6, 6, 0, 4)}, Walkers: crossing()}
}

func TestAWalkerLeavesNoTrailWhateverTheBeams(t *testing.T) {
	for name, newSensor := range map[string]func() *sensor{
		"2-D lidar":               steadyLidar,
		"16 rings":                func() *sensor { return ringLidar(16, -15, 15, 0.3) },
		"32 rings":                func() *sensor { return ringLidar(32, -30, 10, 0.5) },
		"4 rings":                 func() *sensor { return ringLidar(4, -6, 12, 0.3) },
		"camera":                  steadyCamera,
		"camera of 32 x 24":       func() *sensor { return camera(withoutSpecks(sim.Astra(32, 24).Rough())) },
		"a random tenth":          func() *sensor { return filtered(steadyCamera(), oneIn(10)) },
		"a voxel filter of 10 cm": func() *sensor { return filtered(steadyCamera(), voxelGrid(0.1)) },
	} {
		eachSeed(t, name, name == "2-D lidar", func(t *testing.T, seed uint64) {
			r, ahead := newRig(t, seed, hall(), newSensor()), path(1, 0, 3, 0)
			r.park(1.5)
			r.wantBlocked("the walker", ahead)
			r.park(3.5)
			r.wantFree("the walker's track", path(2.1, -1.5, 2.1, 1.5).upTo(2))
			r.wantBlocked("the wall", path(3, 0, 4, 0).upTo(2))
		})
	}
}

func TestADrivingRobotLeavesNoTrailInItsWay(t *testing.T) {
	for name, newSensors := range map[string]func() []*sensor{
		"R550":     func() []*sensor { return []*sensor{steadyLidar(), steadyCamera()} },
		"16 rings": func() []*sensor { return []*sensor{ringLidar(16, -15, 15, 0.3)} },
		"32 rings": func() []*sensor { return []*sensor{ringLidar(32, -30, 10, 0.5)} },
	} {
		eachSeed(t, name, false, func(t *testing.T, seed uint64) {
			r := newRig(t, seed, hall(), newSensors()...)
			r.drive(sim.Velocity{Forward: 0.3}, 4)
			r.wantFree("the way ahead", path(1.2, 0, 3, 0))
		})
	}
}

func TestAWalkerWithNothingBehindLeavesNoTrail(t *testing.T) {
	for name, v := range map[string]sim.Velocity{"parked": {}, "driving": {Forward: 0.2}} {
		eachSeed(t, name, true, func(t *testing.T, seed uint64) {
			r := newRig(t, seed, &sim.World{Walkers: crossing()}, steadyLidar())
			r.drive(v, 1.5)
			r.wantBlocked("the walker", path(1, 0, 3, 0))
			r.drive(v, 3)
			r.wantFree("the way ahead", path(1, 0, 3, 0))
		})
	}
}

func TestSpecksWithNothingBehindGo(t *testing.T) {
	for name, v := range map[string]sim.Velocity{"parked": {}, "driving": {Forward: 0.1, Turn: 0.1}} {
		eachSeed(t, name, true, func(t *testing.T, seed uint64) {
			l := sim.N10().Rough()
			l.Specks = 1
			r, ahead := newRig(t, seed, &sim.World{}, lidar(l)), way{r2.Vec{X: 1.7}, r2.Vec{X: 2}, 0.9, 0.05, 0.4}
			if v.Forward > 0 {
				// A speck then drifts to other beams, which must have shown that they are not masked.
				r.World.Boxes = sim.Room().Boxes[:4]
				r.park(1)
				r.World.Boxes = nil
				r.live.Reset()
			}
			if v == (sim.Velocity{}) {
				ahead.from.X, ahead.radius = 0, 2
			}
			marked := 0
			r.drive(v, 5, func() { marked = max(marked, r.live.Stats().Points) })
			l.Specks = 0
			r.sensors[0].measure = lidar(l).measure
			r.drive(v, 3)
			if r.wantFree("open ground", ahead); marked == 0 {
				t.Error("no speck was ever marked")
			}
		})
	}
}

func TestTheGroundIsNoObstacle(t *testing.T) {
	slope := math.Tan(8 * degree)
	for name, ramps := range map[string][]sim.Ramp{
		"level":          nil,
		"an even slope":  {{X0: -5, X1: 15, Y0: -9, Y1: 9, Z1: 20 * slope}},
		"a ramp up":      {{X0: 1.5, X1: 2.5, Y0: -9, Y1: 9, Z1: slope}, {X0: 2.5, X1: 15, Y0: -9, Y1: 9, Z0: slope, Z1: slope}},
		"a ramp down":    {{X0: -5, X1: 1.5, Y0: -9, Y1: 9, Z0: slope, Z1: slope}, {X0: 1.5, X1: 2.5, Y0: -9, Y1: 9, Z0: slope}},
		"a long ramp up": {{X0: 1.5, X1: 11.5, Y0: -9, Y1: 9, Z1: 10 * slope}},
	} {
		eachSeed(t, name, false, func(t *testing.T, seed uint64) {
			r := newRig(t, seed, &sim.World{Ramps: ramps}, steadyCamera())
			r.Drift.Climb *= 4
			r.drive(sim.Velocity{Forward: 0.7}, 5, func() {
				// The band is a planner's, who takes the ground to be level.
				ahead := path(r.Pose.X, 0, r.Pose.X+1.5, 0)
				ahead.low, ahead.high = 0.001, 1
				r.wantFree("the ground", ahead)
			})
		})
	}
}

func TestAStepIsAnObstacleFromFarAndNear(t *testing.T) {
	for _, yaw := range []float64{0, 0.4} {
		eachSeed(t, fmt.Sprint("at an angle of ", yaw), false, func(t *testing.T, seed uint64) {
			r := newRig(t, seed, &sim.World{Boxes: []sim.Box{box(2.6, 9, -9, 9, 0, 0.08)}}, roughLidar(), roughCamera())
			r.Pose.Yaw = yaw
			stays := func() { r.wantBlocked("the step's edge", path(2.3, r.Pose.Y+0.1, 2.6, r.Pose.Y+0.1)) }
			r.drive(sim.Velocity{Forward: 0.5 / math.Cos(yaw)}, 1)
			r.drive(sim.Velocity{Forward: 0.5 / math.Cos(yaw)}, 3.6, stays)
			r.park(2, stays) // The edge is now in the blind zone, and the camera sees only the top.
			r.wantBlocked("the step's top", path(3.2, r.Pose.Y+0.3, 3.3, r.Pose.Y+0.3))
		})
	}
}

func TestStillThingsStayThroughADriveAndAMinuteParked(t *testing.T) {
	world := func() *sim.World {
		return &sim.World{
			Boxes: []sim.Box{
				box(-3, -2.9, -5, 5, 0, 2.4), box(8, 8.1, -5, 5, 0, 2.4), box(-3, 8, 5, 5.1, 0, 2.4), box(-3, 8, -5.1, -5, 0, 2.4),
				box(1.6, 2.4, -1.1, -0.4, 0, 0.08), box(2.6, 3.4, 0.4, 1.2, 0.5, 0.53), box(1, 3, -1.5, -1.4, 0, 1), box(0.8, 1.1, 0.6, 0.9, 0, 0.5),
			},
			Cylinders: []sim.Cylinder{{X: 1.8, Y: 0.6, Radius: 0.015, Top: 1.8}},
			Dark:      []sim.Dark{{Region: box(0.9, 3.1, -1.6, -1.39, 0, 1.1), Range: 1.8}},
		}
	}
	things := map[string]way{
		"the pole": path(1.8, 0.3, 1.8, 0.7), "the step": path(2, 0, 2, -0.6), "the table top": path(3, 0, 3, 0.6).upTo(0.6),
		"the dark wall": path(2.8, -1.2, 2.8, -1.6), "the crate": path(0.95, 0.3, 0.95, 0.7),
	}
	// Facing away, the robot has them all in the lidar's masked sector.
	for name, turn := range map[string]float64{"facing away": 0, "facing them": math.Pi / 3} {
		eachSeed(t, name, false, func(t *testing.T, seed uint64) {
			r := newRig(t, seed, world(), roughLidar(), camera(sim.Astra(96, 72).Rough()))
			stay := func() {
				for what, w := range things {
					r.wantBlocked(what, w)
				}
			}
			r.drive(sim.Velocity{Forward: 0.6}, 4.5)
			r.drive(sim.Velocity{Forward: 0.6}, 4.5, stay)
			r.drive(sim.Velocity{Turn: turn}, 3, stay)
			r.park(60, stay)
		})
	}
}

func TestAWalkerThatTheCameraSawGoesWithItsLegs(t *testing.T) {
	eachSeed(t, "R550", false, func(t *testing.T, seed uint64) {
		world := hall()
		world.Boxes = append(world.Boxes, box(1.55, 1.95, -0.7, -0.3, 0, 0.1))
		world.Walkers[0].Speed = 0.5
		r, body := newRig(t, seed, world, steadyLidar(), steadyCamera()), path(2.15, -0.1, 2.15, 0.3).upTo(2)
		r.park(3)
		r.sensors = r.sensors[:1] // The camera sees no more, as if the robot had turned away.
		body.low = 0.3
		r.wantBlocked("the walker's body", body)
		r.park(4)
		body.low = 0.05
		r.wantFree("the walker's place", body)
		r.wantBlocked("the low box", path(1.3, -0.5, 1.45, -0.5))
	})
}

func TestWhatTheRobotStandsOnIsFree(t *testing.T) {
	eachSeed(t, "R550", false, func(t *testing.T, seed uint64) {
		r := newRig(t, seed, &sim.World{Boxes: []sim.Box{box(1, 1.1, -0.05, 0.05, 0, 0.1)}}, steadyCamera())
		r.park(0.5)
		r.wantBlocked("the toy", path(1, 0, 1.1, 0))
		r.World.Boxes, r.sensors = nil, []*sensor{steadyLidar()} // Only the camera could have seen it go.
		r.drive(sim.Velocity{Forward: 0.5}, 2.1)
		r.wantFree("the robot's own place", path(1, 0, 1.1, 0))
	})
}

func TestCreepingUpToALowBoxLeavesItsFace(t *testing.T) {
	eachSeed(t, "R550", false, func(t *testing.T, seed uint64) {
		r := newRig(t, seed, &sim.World{Boxes: []sim.Box{box(1, 1.02, -0.1, 0.1, 0, 0.1)}}, steadyLidar(), steadyCamera())
		r.drive(sim.Velocity{Forward: (1 - 0.02 - r.Chassis.Body.Max.X) / 2}, 2)
		r.park(0.5)
		r.wantBlocked("the box in the self box", way{r2.Vec{X: 0.9}, r2.Vec{X: 1.1}, 0.03, 0.05, 0.4})
	})
}

func TestALidarThatTiltsOnARampSeesNoWallInTheFloor(t *testing.T) {
	eachSeed(t, "lidar", true, func(t *testing.T, seed uint64) {
		world := &sim.World{
			Ramps: []sim.Ramp{{X0: 1, X1: 3.4, Y0: -9, Y1: 9, Z1: 0.2}},
			Boxes: []sim.Box{box(0.6, 0.9, 1, 1.3, 0, 0.5)},
		}
		r := newRig(t, seed, world, steadyLidar())
		r.Pose.Yaw = math.Pi // It backs up the ramp, and so looks down it.
		r.drive(sim.Velocity{Forward: -0.5}, 4, func() {
			home := path(0.5, 0, -4, 0)
			home.low = 0.001
			r.wantFree("the floor", home)
		})
		r.live.Reset()
		r.park(0.1)
		r.wantBlocked("the crate", path(1.2, 1.1, 0.5, 1.1))
	})
}

func TestFlyingPixelsGoWhereNoBeamPassesAgain(t *testing.T) {
	eachSeed(t, "R550", false, func(t *testing.T, seed uint64) {
		world := &sim.World{Boxes: []sim.Box{box(1.5, 1.6, 0, 2, 0, 1), box(3.6, 3.7, -6, 6, 0, 4)}}
		r := newRig(t, seed, world, steadyLidar(), steadyCamera())
		r.drive(sim.Velocity{Left: 0.3}, 3) // Each edge's flying pixels fall into its shadow.
		r.wantFree("the shadow", path(2.1, -0.1, 3, -0.4))
		r.wantBlocked("the screen", path(1, 0.1, 2, 0.1))
	})
}

func TestAWalkerWhoLeavesTheViewIsForgottenButANewBoxIsNot(t *testing.T) {
	eachSeed(t, "lidar", true, func(t *testing.T, seed uint64) {
		world := &sim.World{Boxes: sim.Room().Boxes[:4]}
		world.Walkers = []sim.Walker{{From: r2.Vec{X: 2, Y: 1.5}, To: r2.Vec{X: -30, Y: 1.5}, Speed: 1, Radius: 0.2, Height: 1.7}}
		r := newRig(t, seed, world, steadyLidar())
		r.park(2)
		world.Boxes = append(world.Boxes[:4:4], box(1, 1.4, -1.4, -1, 0, 0.5))
		r.park(0.4)
		r.sensors = []*sensor{filtered(steadyLidar(), func(_ *rig, points [][3]float32) [][3]float32 {
			return slices.DeleteFunc(points, func(p [3]float32) bool { return p[0] < 7 }) // Both are now out of view.
		})}
		r.wantBlocked("the walker", path(1, 1.4, -1, 1.4))
		r.park(4)
		r.wantFree("the walker's track", path(1, 1.4, -1, 1.4))
		r.wantBlocked("the new box", path(0.5, -1, 1.2, -1))
	})
}
