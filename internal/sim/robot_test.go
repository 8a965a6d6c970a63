package sim_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/sim/urdf"
)

func chassisNamed(t *testing.T, name string) sim.Chassis {
	t.Helper()
	c, err := sim.ChassisNamed(name)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// moved returns where a chassis ends up on a bare floor.
func moved(c sim.Chassis, from sim.Pose, v sim.Velocity, dt float64) sim.Pose {
	robot := sim.Robot{World: &sim.World{}, Chassis: c, Pose: from}
	robot.Drive(v, dt)
	return robot.Pose
}

func samePose(a, b sim.Pose, tolerance float64) bool {
	return math.Hypot(a.X-b.X, a.Y-b.Y)+math.Abs(math.Remainder(a.Yaw-b.Yaw, 2*math.Pi)) < tolerance
}

func TestMountsComeFromTheModel(t *testing.T) {
	c, at := sim.MiniMec(), sim.Pose{X: 1, Yaw: math.Pi / 2}
	for name, pair := range map[string][2]r3.Vec{
		"body":                {c.Body.Size(), {X: 0.266, Y: 0.25, Z: 0.22}},
		"lidar":               {c.LaserAt(at).Translation, {X: 1, Y: 0.06, Z: 0.2}},
		"camera":              {c.CameraAt(at).Translation, {X: 1, Y: 0.12, Z: 0.15}},
		"camera's axis":       {c.CameraAt(at).Rotate(r3.Vec{Z: 1}), {Y: 1}},
		"camera's downward y": {c.CameraAt(at).Rotate(r3.Vec{Y: 1}), {Z: -1}},
		"antenna":             {c.AntennaAt(at), {X: 1, Y: -0.108, Z: 0.165}},
	} {
		if !(r3.Norm(r3.Sub(pair[0], pair[1])) < 1e-6) {
			t.Errorf("%s: got %v, want %v", name, pair[0], pair[1])
		}
	}
	if _, err := sim.ChassisNamed("r550"); err == nil || !strings.Contains(err.Error(), "mini_tank") {
		t.Errorf("an unknown chassis gave %v", err)
	}
}

func TestEachDriveDoesOnlyWhatItCan(t *testing.T) {
	for _, c := range []struct {
		chassis string
		v       sim.Velocity
		want    sim.Pose
	}{
		{"mini_mec", sim.Velocity{Forward: 0.3, Left: 0.4}, sim.Pose{X: 0.3, Y: 0.4}},
		{"mini_mec", sim.Velocity{Forward: 50}, sim.Pose{X: 1.2}},
		{"mini_mec", sim.Velocity{Forward: 1, Turn: math.NaN()}, sim.Pose{}},
		{"mini_tank", sim.Velocity{Left: 1, Turn: 1}, sim.Pose{Yaw: 1}},
		{"mini_diff", sim.Velocity{Forward: math.Pi / 4, Turn: math.Pi / 2}, sim.Pose{X: 0.5, Y: 0.5, Yaw: math.Pi / 2}},
		{"mini_akm", sim.Velocity{Turn: 1}, sim.Pose{}},
		{"mini_akm", sim.Velocity{Forward: 0.35 * math.Pi / 2, Turn: -3}, sim.Pose{X: 0.35, Y: -0.35, Yaw: -math.Pi / 2}},
	} {
		if got := moved(chassisNamed(t, c.chassis), sim.Pose{}, c.v, 1); !samePose(got, c.want, 1e-9) {
			t.Errorf("%s at %+v reached %+v, want %+v", c.chassis, c.v, got, c.want)
		}
	}
}

func TestGap(t *testing.T) {
	mec, room := sim.MiniMec(), sim.Room()
	crossing := &sim.World{Boxes: []sim.Box{{Min: r3.Vec{X: -0.01, Y: -5}, Max: r3.Vec{X: 0.01, Y: 5, Z: 1}}}}
	for _, c := range []struct {
		name  string
		world *sim.World
		at    sim.Pose
		want  float64
	}{
		{"facing the low box", room, sim.Pose{X: 1.2}, 0.3 - 0.133},
		{"side on to it", room, sim.Pose{X: 1.2, Yaw: math.Pi / 2}, 0.3 - 0.125},
		{"with a corner to it", room, sim.Pose{X: 1.2, Yaw: math.Atan2(0.125, 0.133)}, 0.3 - math.Hypot(0.125, 0.133)},
		{"under the table", room, sim.Pose{X: 4.36}, 0.34 - 0.03 - 0.125},
		{"round the pole", room, sim.Pose{X: 2.3, Y: 1}, 0},
		{"across a thin wall", crossing, sim.Pose{}, 0},
	} {
		if got, _ := c.world.Gap(mec, c.at, 0); !(math.Abs(got-c.want) < 1e-9) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
	for _, at := range []float64{2, 6, 10} { // The walker passes y = 0 every four seconds.
		if _, got := room.Gap(mec, sim.Pose{}, at); !(math.Abs(got-(3-0.133)) < 1e-9) {
			t.Errorf("at %v s the walker is %v away", at, got)
		}
	}
}

func TestTourIsSmoothAndClearForEveryModel(t *testing.T) {
	for _, name := range urdf.Names() {
		robot := sim.Robot{World: sim.Room(), Chassis: chassisNamed(t, name)}
		for at := 0.0; at < 100; at += 0.1 {
			robot.Tour(at)
			if still, walker := robot.World.Gap(robot.Chassis, robot.Pose, at); min(still, walker) < 0.3 {
				t.Fatalf("%s at %.1f s: the gaps are %v and %v", name, at, still, walker)
			}
			if next := moved(robot.Chassis, robot.Pose, robot.Velocity, 0.1); !samePose(next, sim.Tour(at+0.1), 0.07) {
				t.Fatalf("%s at %.1f s: the tour jumps from %v to %v", name, at, robot.Pose, sim.Tour(at+0.1))
			}
		}
	}
}

func TestRobotStopsAtWhatItHitsAndCountsEachContact(t *testing.T) {
	robot := sim.Robot{World: sim.Room(), Chassis: sim.MiniMec()}
	for want := 1; want <= 2; want++ {
		robot.Drive(sim.Velocity{Forward: 1}, 5)
		if robot.Contacts != want || math.Abs(robot.Pose.X-(1.5-0.133)) > 0.021 || robot.Velocity != (sim.Velocity{}) {
			t.Fatalf("after run %d: %d contacts, at %+v, moving at %+v", want, robot.Contacts, robot.Pose, robot.Velocity)
		}
		robot.Drive(sim.Velocity{Forward: -1}, 0.5)
	}
}

func TestWalkerWaitsForARobotButCanBeRunInto(t *testing.T) {
	robot := sim.Robot{World: sim.Room(), Chassis: sim.MiniMec(), Pose: sim.Pose{X: 3.2}}
	robot.Drive(sim.Velocity{}, 1.3)
	if _, gap := robot.World.Gap(robot.Chassis, robot.Pose, robot.WalkerTime); robot.Contacts != 0 || math.Abs(gap-0.3) > 0.02 {
		t.Fatalf("the walker waits %v away, after %d contacts", gap, robot.Contacts)
	}
	if robot.Drive(sim.Velocity{Left: -0.5}, 2); robot.Contacts != 1 {
		t.Errorf("driving at the walker made %d contacts", robot.Contacts)
	}
}

func TestWalkerGivesWayToARobotThatWaitsForIt(t *testing.T) {
	for y := -1.0; y <= 1; y += 0.25 {
		robot := sim.Robot{World: sim.Room(), Chassis: sim.MiniMec(), Pose: sim.Pose{X: 2.7, Y: y + 0.4}}
		widest := 0.0
		for range 120 {
			robot.Drive(sim.Velocity{}, 0.1)
			if _, gap := robot.World.Gap(robot.Chassis, robot.Pose, robot.WalkerTime); robot.Time > 5 {
				widest = max(widest, gap)
			}
		}
		if widest < 0.6 || robot.Contacts != 0 {
			t.Errorf("at y = %v the walker never got more than %.2f m away, with %d contacts", robot.Pose.Y, widest, robot.Contacts)
		}
	}
}
