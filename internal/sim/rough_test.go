package sim_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

// A rough robot drives ahead for a second, and takes a scan and an image.
func Example() {
	rng := rand.New(rand.NewPCG(1, 0))
	robot := sim.Robot{World: sim.RoughRoom(), Chassis: sim.MiniMec(), Drift: sim.RoughDrift(rng)}
	lidar, camera := sim.N10().Rough(), sim.Astra(160, 120).Rough()

	robot.Drive(sim.Velocity{Forward: 0.5}, 1)
	ranges, image := robot.Scan(nil, lidar, rng), robot.Capture(nil, camera, rng)

	// A mapper knows only the odometry. Base is the truth, for judging the map.
	first, last := robot.At(robot.Time-lidar.Period), robot.Now()
	fmt.Printf("%d beams from x = %.2f to %.2f, and %d pixels\n", len(ranges), first.Base.Translation.X, last.Base.Translation.X, len(image))
	fmt.Println("the odometry is exact:", last.Odometry == last.Base)
	// Output:
	// 500 beams from x = 0.45 to 0.50, and 19200 pixels
	// the odometry is exact: false
}

func TestRampsAreCastAsTheyAreMarched(t *testing.T) {
	w := &sim.World{Ramps: []sim.Ramp{{X0: 1, X1: 3, Y0: -1, Y1: 1, Z0: 0.1, Z1: 0.8}, {X0: -3, X1: -1, Y0: -2, Y1: 0, Z0: 0.5}}}
	rng, hits := seeded(), 0
	for range 2000 {
		from := r3.Vec{X: 8*rng.Float64() - 4, Y: 4*rng.Float64() - 2, Z: 0.05 + rng.Float64()}
		direction := r3.Unit(r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: 0.3 * rng.NormFloat64()})
		got, want := w.Cast(from, direction, 0), march(w, from, direction, 0, 30)
		if min(got, want) < 30 && !(math.Abs(got-want) < 1e-3) {
			t.Fatalf("from %v along %v: cast %v, marched %v", from, direction, got, want)
		}
		if got < 30 && from.Z+got*direction.Z > 0.01 {
			hits++
		}
	}
	if hits < 100 {
		t.Errorf("only %d rays hit a ramp", hits)
	}
}

func TestRobotLiesFlatOnARampAndCannotClimbItsSide(t *testing.T) {
	room := sim.RoughRoom()
	for yaw := 0.0; yaw < 6; yaw++ {
		base := room.Stand(sim.Pose{X: 6.2, Yaw: yaw})
		for _, local := range []r3.Vec{{}, {X: 0.3}, {Y: 0.3}} {
			if p := base.Apply(local); math.Abs(p.Z-room.Ground(p.X, p.Y)) > 1e-9 || p.Z < 0.01 {
				t.Errorf("facing %v, the robot's plane passes through %v", yaw, p)
			}
		}
	}
	narrow := &sim.World{Ramps: []sim.Ramp{{X0: 1, X1: 3, Y0: -1, Y1: 1, Z1: 0.2}}}
	up := sim.Robot{World: narrow, Chassis: sim.MiniMec()}
	if up.Drive(sim.Velocity{Forward: 1}, 2); up.Contacts != 0 || math.Abs(up.Now().Odometry.Translation.Z-0.1) > 1e-9 {
		t.Errorf("driving up ended at %v, with %d contacts", up.Now().Odometry.Translation, up.Contacts)
	}
	across := sim.Robot{World: narrow, Chassis: sim.MiniMec(), Pose: sim.Pose{X: 2, Y: -2}}
	if across.Drive(sim.Velocity{Left: 1}, 2); across.Contacts != 1 || across.Pose.Y > -1 {
		t.Errorf("driving at the side ended at %v, with %d contacts", across.Pose, across.Contacts)
	}
}

func TestOdometryDriftsAsStated(t *testing.T) {
	for _, c := range []struct {
		drift sim.Drift
		v     sim.Velocity
		want  tf.Transform
	}{
		{sim.Drift{Stretch: 0.02, Climb: -0.01}, sim.Velocity{Forward: 1}, tf.Transform{Translation: r3.Vec{X: 2.04, Z: -0.02}}},
		{sim.Drift{Overturn: 0.1}, sim.Velocity{Turn: 1}, sim.Pose{Yaw: 2.2}.Transform()},
		{sim.Drift{Veer: 0.01}, sim.Velocity{Forward: 1}, sim.Pose{X: 2, Y: 0.02, Yaw: 0.02}.Transform()},
		{sim.Drift{Rocking: 0.1}, sim.Velocity{Forward: 1}, sim.Pose{X: 2}.Transform()},
	} {
		robot := sim.Robot{World: &sim.World{}, Chassis: sim.MiniMec(), Drift: c.drift}
		robot.Drive(c.v, 2)
		now, probe := robot.Now(), r3.Vec{X: 1, Z: 1}
		if r3.Norm(r3.Sub(now.Odometry.Apply(probe), c.want.Apply(probe))) > 1e-3 {
			t.Errorf("%+v: the odometry is %v, want %v", c.drift, now.Odometry, c.want)
		}
		if r3.Norm(r3.Sub(now.Odometry.Apply(probe), now.Base.Apply(probe))) < 0.01 {
			t.Errorf("%+v: the odometry is the truth", c.drift)
		}
	}
}

func TestEachBeamLeavesAtItsOwnTime(t *testing.T) {
	robot := sim.Robot{World: sim.Room(), Chassis: sim.MiniMec()}
	robot.World.Walkers = nil
	robot.Drive(sim.Velocity{Forward: 0.5, Turn: 2}, 0.5)
	mount, start := robot.Chassis.LaserAt(sim.Pose{}), robot.Time-0.1
	var deskewed, skewed float64
	judge := func(p r3.Vec, elapsed float64) {
		deskewed = max(deskewed, robot.World.DistanceToStill(robot.At(start+elapsed).Odometry.Mul(mount).Apply(p)))
		skewed = max(skewed, robot.World.DistanceToStill(robot.At(start).Odometry.Mul(mount).Apply(p)))
	}
	check := func(name string) {
		if deskewed > 0.003 || skewed < 0.1 {
			t.Errorf("%s: points are up to %.3f m off at their own times, and %.3f m at the first beam's", name, deskewed, skewed)
		}
		deskewed, skewed = 0, 0
	}
	flat := sim.N10().Rough()
	for beam, r := range robot.Scan(nil, flat, nil) {
		if sin, cos := math.Sincos(flat.AngleMin() + float64(beam)*flat.AngleIncrement()); r < 100 {
			judge(r3.Scale(float64(r), r3.Vec{X: cos, Y: sin}), float64(beam)*flat.TimeIncrement())
		}
	}
	check("2-D")
	rings := sim.VLP16().Rough()
	rings.Columns = 200
	rings.Sweep(robot.World, robot.Path(mount, rings.Period), nil, func(p [3]float32, elapsed float64) { judge(vec(p), elapsed) })
	check("3-D")
}

func TestDarkSurfacesReturnOnlyFromCloseBy(t *testing.T) {
	ahead := func(at sim.Pose) float32 {
		return sim.N10().Scan(nil, sim.RoughRoom(), 0, sim.MiniMec().LaserAt(at), nil)[250]
	}
	glass, far, near := ahead(sim.Pose{X: 7}), ahead(sim.Pose{X: 4, Yaw: math.Pi / 2}), ahead(sim.Pose{X: 4, Y: 2, Yaw: math.Pi / 2})
	if glass < 100 || far < 100 || math.Abs(float64(near)-1.04) > 1e-4 {
		t.Errorf("the glass door gives %v, and the sofa %v from afar and %v from close by", glass, far, near)
	}
}

func TestFlawsComeAtTheStatedRates(t *testing.T) {
	// A slab fills the left of the image, before a wall. So each of the 30 rows has one edge.
	w := &sim.World{Boxes: []sim.Box{
		{Min: r3.Vec{X: 2}, Max: r3.Vec{X: 2.01, Y: 9, Z: 20}}, {Min: r3.Vec{X: 3, Y: -9}, Max: r3.Vec{X: 4, Y: 9, Z: 20}},
	}}
	pose := tf.Transform{Translation: r3.Vec{Z: 10}}.Mul(sim.MiniMec().CameraAt(sim.Pose{X: -0.12}))
	camera, rng := sim.Astra(40, 30), seeded()
	camera.Noise, camera.Flaws = 0, sim.Flaws{Specks: 3, Dropouts: 0.02, Flying: 0.2}
	const frames = 100
	counts := map[string]float64{}
	for range frames {
		for _, p := range camera.Capture(nil, w, 0, pose, rng) {
			switch depth := float64(p[2]); {
			case math.IsNaN(depth):
				counts["dropouts"]++
			case depth <= 1.5:
				counts["specks"]++
			case depth > 2.001 && depth < 2.999:
				counts["flying"]++
			}
		}
	}
	// A twelfth of the specks are too near for the camera.
	for name, want := range map[string]float64{"dropouts": 24, "specks": 2.75, "flying": 6} {
		if got := counts[name] / frames; math.Abs(got/want-1) > 0.2 {
			t.Errorf("%s: %v in a frame, want %v", name, got, want)
		}
	}
}
