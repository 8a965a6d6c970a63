package livemap

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

// corridor has a walker who crosses 2 m ahead of the start, with a wall 1.5 m behind.
func corridor() *sim.World {
	w := sim.Room()
	w.Boxes = append(w.Boxes, sim.Box{Min: r3.Vec{X: 3.7, Y: -3, Z: 0}, Max: r3.Vec{X: 3.8, Y: 3, Z: 2.4}})
	w.Walkers = []sim.Walker{{From: r2.Vec{X: 2.7, Y: -0.9}, To: r2.Vec{X: 2.7, Y: 0.9}, Speed: 0.8, Radius: 0.2, Height: 1.7}}
	return w
}

// jitter adds the errors of odometry and of a shaking mount to a scan's pose.
func jitter(s Scan, rng *rand.Rand) Scan {
	shift := r3.Scale(0.002, r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()})
	turn := func() float64 { return 0.05 * degree * rng.NormFloat64() }
	s.Sensor = s.Sensor.Mul(tf.FromRPY(shift, turn(), turn(), turn()))
	return s
}

func TestATourOfTheRoomKeepsItWhole(t *testing.T) {
	if testing.Short() {
		t.Skip("the tour is slow to simulate")
	}
	t.Parallel()
	world := sim.Room()
	world.Walkers = nil
	rigs := map[string][]sensor{
		"R550":                     {flatLidar(), depthCamera(120, 90)},
		"16-ring lidar and camera": {sparseLidar(), depthCamera(120, 90)},
	}
	for name, sensors := range rigs {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rng, m, reference := seeded(), newMap(nil), newMap(noClearing)
			for now := 0.0; now < 44; now += 0.8 {
				for _, s := range sensors {
					scan := jitter(s.scan(world, now, sim.Tour(now), rng), rng)
					insert(t, m, scan)
					insert(t, reference, scan)
				}
			}
			parts := map[string]func(r3.Vec) bool{
				"room":      func(r3.Vec) bool { return true },
				"floor":     func(p r3.Vec) bool { return p.Z < 0.02 },
				"thin pole": func(p r3.Vec) bool { return p.Z > 0.05 && sim.ThinPole().Distance(p) < 0.05 },
				"table top": func(p r3.Vec) bool { return p.X > 4.2 && p.X < 5.6 && math.Abs(p.Y) < 0.5 && p.Z > 0.68 },
				"low box":   func(p r3.Vec) bool { return p.Z > 0.02 && sim.LowBox().Distance(p) < 0.05 },
			}
			for part, wanted := range parts {
				kept := shareKept(t, m, reference, 0.05, wanted)
				t.Logf("%s: %.2f %% stayed, %.2f %% as the very same points", part, 100*kept, 100*shareKept(t, m, reference, 1e-6, wanted))
				if kept < 0.98 {
					t.Errorf("%s: want at least 98 %%", part)
				}
			}
		})
	}
}

func TestALowBoxStaysWhenTheRobotLosesSightOfIt(t *testing.T) {
	t.Parallel()
	world, rng, m, reference := corridor(), seeded(), newMap(nil), newMap(noClearing)
	world.Walkers = nil
	// The robot stops 4 cm short of the box, which is then well inside the camera's blind zone.
	for i := range 45 {
		robot := sim.Pose{X: min(0.04*float64(i), 1.33)}
		for _, s := range []sensor{flatLidar(), depthCamera(96, 72)} {
			scan := jitter(s.scan(world, float64(i)/10, robot, rng), rng)
			insert(t, m, scan)
			insert(t, reference, scan)
		}
	}
	onBox := func(p r3.Vec) bool { return p.Z > 0.03 && sim.LowBox().Distance(p) < 0.03 }
	if kept := shareKept(t, m, reference, 0.05, onBox); kept < 0.99 {
		t.Errorf("%.1f %% of the box stayed", 100*kept)
	}
}

func TestAThinPoleStaysWhenItSlipsBetweenTheBeams(t *testing.T) {
	world, pole := corridor(), sim.ThinPole()
	world.Walkers = nil
	onPole := func(p r3.Vec) bool { return p.Z > 0.05 && pole.Distance(p) < 0.05 }
	rng, m, lidar := seeded(), newMap(nil), flatLidar()
	missed := 0
	for i := range 200 {
		robot := sim.Pose{X: 1.6 - 0.016*float64(i), Y: 0.6 - 0.01*float64(i)}
		scan := jitter(lidar.scan(world, float64(i)/10, robot, rng), rng)
		insert(t, m, scan)
		if count(m, onPole) == 0 {
			t.Fatalf("the pole is gone after %d scans", i+1)
		}
		if !slices.ContainsFunc(scan.Points, func(p [3]float32) bool { return onPole(scan.Sensor.Apply(tf.Widen(p))) }) {
			missed++
		}
	}
	if missed < 20 {
		t.Errorf("only %d scans missed the pole, so the test proves little", missed)
	}
}

func TestAParkedRobotsMapLevelsOff(t *testing.T) {
	if testing.Short() {
		t.Skip("this takes ten thousand scans")
	}
	t.Parallel()
	world, rng, m, lidar := sim.Room(), seeded(), newMap(nil), flatLidar()
	world.Walkers = nil
	const scans = 10_000
	var halfway Stats
	for i := range scans {
		insert(t, m, lidar.scan(world, float64(i)/10, sim.Pose{}, rng))
		if i == scans/2 {
			halfway = m.Stats()
		}
	}
	if end := m.Stats(); end.Points > halfway.Points*103/100 || end.Bytes > halfway.Bytes*103/100 {
		t.Errorf("the map grew from %+v to %+v", halfway, end)
	}
}

func TestReturnsThatAreFilteredOutStillClear(t *testing.T) {
	filters := map[string]func(*Settings){
		"height": func(s *Settings) { s.Height = &Interval{0.04, 2} },
		"self box": func(s *Settings) {
			s.SelfBox = &r3.Box{Min: r3.Vec{X: -9, Y: -9, Z: -1}, Max: r3.Vec{X: 9, Y: 9, Z: 0.04}}
		},
	}
	for name, filter := range filters {
		t.Run(name, func(t *testing.T) {
			world, rng, m, camera := &sim.World{Boxes: []sim.Box{sim.LowBox()}}, seeded(), newMap(filter), depthCamera(160, 120)
			camera.mount = func(sim.Pose) tf.Transform { return tf.FromRPY(r3.Vec{Z: 0.8}, -115*degree, 0, -90*degree) }
			if insert(t, m, camera.scan(world, 0, sim.Pose{}, rng)).Filtered == 0 || m.Stats().Points < 50 {
				t.Fatalf("want the box without the floor, got %d points", m.Stats().Points)
			}
			before := count(m, func(p r3.Vec) bool { return p.Z > 0.08 })
			for i := range 3 {
				insert(t, m, camera.scan(&sim.World{}, float64(i+1)/10, sim.Pose{}, rng))
			}
			if left := count(m, func(p r3.Vec) bool { return p.Z > 0.08 }); left > before/20 {
				t.Errorf("%d of the %d points of the box's top are left", left, before)
			}
		})
	}
}

// fan returns a flat scan's beams, a degree apart, whose lengths depend on the bearing in
// degrees. A length of 0 is no return.
func fan(length func(bearing int) float64) (points [][3]float32) {
	for bearing := -180; bearing < 180; bearing++ {
		if r := length(bearing); r > 0 {
			points = append(points, beam(float64(bearing)*degree, r))
		}
	}
	return points
}

func TestWhatAFlatScanClears(t *testing.T) {
	// Each case starts from a wall at 5 m and, before it, a thing 11 degrees wide at 1 m.
	scene := func(centre int, thing float64) func(int) float64 {
		return func(bearing int) float64 {
			if math.Abs(math.Remainder(float64(bearing-centre), 360)) <= 5 {
				return thing
			}
			return 5
		}
	}
	cases := map[string]struct {
		centre  int
		then    Scan
		cleared bool
	}{
		"a wall behind":          {0, Scan{Points: fan(scene(0, 5))}, true},
		"across the seam":        {180, Scan{Points: fan(scene(180, 5))}, true},
		"free beams behind":      {0, Scan{Points: fan(scene(0, 0)), MaxRangeRays: fan(scene(0, 12))}, true},
		"no return":              {0, Scan{Points: fan(scene(0, 0))}, false},
		"no beams at all":        {0, Scan{}, false},
		"hidden":                 {0, Scan{Points: fan(scene(0, 0.3))}, false},
		"within the margin":      {0, Scan{Points: fan(scene(0, 1.05))}, false},
		"inside the least range": {0, Scan{Points: fan(scene(0, 5)), MinRange: 1.2}, false},
		"past the greatest":      {0, Scan{MaxRangeRays: fan(scene(0, 5)), MaxRange: 0.9}, false},
		"off the plane":          {0, Scan{Points: fan(scene(0, 5)), Sensor: at(0, 0, 0.05)}, false},
		"no viewpoint":           {0, Scan{Points: fan(scene(0, 5)), NoViewpoint: true}, false},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			m := newMap(func(s *Settings) { s.VoxelSize = 0.01 })
			if !insert(t, m, Scan{Points: fan(scene(c.centre, 1))}).Flat {
				t.Error("the scan was not taken for a flat one")
			}
			want := 9 // The outermost two have a beam beside them that passes.
			if c.cleared {
				want = 0
			}
			for scans := range 5 {
				insert(t, m, c.then)
				if left := count(m, func(p r3.Vec) bool { return math.Abs(r3.Norm(p)-1) < 0.01 && math.Abs(p.Y) < 0.08 }); left != want {
					t.Fatalf("after %d scans %d points of the thing are left, want %d", scans+1, left, want)
				}
			}
		})
	}
}

func TestAPersonWithNothingBehindExpires(t *testing.T) {
	world := &sim.World{Walkers: corridor().Walkers}
	rng, lidar, m := seeded(), flatLidar(), newMap(func(s *Settings) { s.MaxAge = 1e9 })
	for i := range 22 {
		insert(t, m, lidar.scan(world, float64(i)/10, sim.Pose{}, rng))
	}
	// The walker is now at y = 0.78, and a second ago was at -0.02.
	if stale := count(m, func(p r3.Vec) bool { return p.Y < -0.3 }); stale > 0 || m.Stats().Expired == 0 {
		t.Errorf("%d points are older than the maximum age", stale)
	}
	if recent := count(m, func(p r3.Vec) bool { return p.Y < 0.4 }); recent == 0 {
		t.Error("beams with no return cleared the recent trail")
	}
}

func TestAPointMovesOnlyAfterAMissAndOnlyWithClearing(t *testing.T) {
	for clearing, want := range map[bool]float32{true: 1.9, false: 1.6} {
		m := newMap(func(s *Settings) { s.VoxelSize, s.ClearSeenThrough = 0.5, clearing })
		for _, radius := range []float64{1.6, 1.62, 1.6, 1.9} {
			insert(t, m, Scan{Points: [][3]float32{beam(0.1, radius), beam(0.11, radius), beam(0.09, radius), beam(0.2, radius)}})
		}
		if got := pointsOf(m); len(got) != 1 || math.Abs(r3.Norm(got[0])-float64(want)) > 1e-5 {
			t.Errorf("with clearing %v the map holds %v, want one point at %v m", clearing, got, want)
		}
	}
}

func TestWithoutClearingNoRuleRemovesAPoint(t *testing.T) {
	for name, change := range map[string]func(*Settings, *Scan){
		"the setting": func(s *Settings, _ *Scan) { s.ClearSeenThrough = false },
		"the source":  func(_ *Settings, s *Scan) { s.NoClearing = true },
	} {
		settings, scan := Defaults(), Scan{}
		settings.SelfBox = &r3.Box{Min: r3.Vec{X: -0.3, Y: -0.3, Z: -1}, Max: r3.Vec{X: 0.3, Y: 0.3, Z: 1}}
		change(&settings, &scan)
		m, added := New(settings), 0
		for i := range 30 {
			scan.Points, scan.Time = fan(func(bearing int) float64 { return map[bool]float64{true: 1, false: 5}[bearing == 3*i] }), after(float64(i)/10)
			scan.Sensor = at(float64(i)/10, 0, 0)
			scan.Base = scan.Sensor
			added += insert(t, m, scan).Added
		}
		if got := m.Stats(); got.Points != added || got.Cleared != 0 {
			t.Errorf("%s: %d of %d points are left", name, got.Points, added)
		}
	}
}

func TestASourceThatDoesNotMarkStillClears(t *testing.T) {
	m := newMap(nil)
	insert(t, m, Scan{Points: ring(1)})
	if change := insert(t, m, Scan{Points: ring(3), NoMarking: true}); m.Stats().Points != 0 || !change.Usable {
		t.Errorf("%d points are left after %+v", m.Stats().Points, change)
	}
}

func TestAScatteredCloudIsNotTakenForStrays(t *testing.T) {
	rng, m, points := seeded(), newMap(nil), make([][3]float32, 50_000)
	for i := range points {
		points[i] = [3]float32{20*rng.Float32() - 10, 20*rng.Float32() - 10, 20*rng.Float32() - 10}
	}
	for i := range 10 {
		scan := Scan{Points: [][3]float32{{0.1, 0.1, 0.1}}, Time: after(float64(i) / 10)}
		if i == 1 {
			scan.Points = points
		}
		insert(t, m, scan)
	}
	if cleared := m.Stats().Cleared; cleared > 1 {
		t.Errorf("%d points went, though no beam passed them", cleared)
	}
}
