package sim_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 0)) }

func vec(p [3]float32) r3.Vec { return r3.Vec{X: float64(p[0]), Y: float64(p[1]), Z: float64(p[2])} }

// march finds the first surface along a ray from the world's distances alone, so it
// shares no code with the ray caster. It gives up beyond reach.
func march(w *sim.World, from, direction r3.Vec, t, reach float64) float64 {
	for travelled := 0.0; travelled < reach; {
		p := r3.Add(from, r3.Scale(travelled, direction))
		free := min(w.DistanceToStill(p), w.DistanceToWalker(p, t))
		if free < 1e-7 {
			return travelled
		}
		travelled += free
	}
	return math.Inf(1)
}

func TestCastAgreesWithMarching(t *testing.T) {
	room, rng := sim.Room(), seeded()
	directions := []r3.Vec{{X: 1}, {Y: -1}, {Z: 1}, {Z: -1}}
	for i := range 3000 {
		from := r3.Vec{X: -2 + 10*rng.Float64(), Y: -4 + 8*rng.Float64(), Z: 0.05 + 2*rng.Float64()}
		direction := r3.Unit(r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: 0.3 * rng.NormFloat64()})
		if i%5 == 0 {
			direction = directions[rng.IntN(len(directions))]
		}
		at := 10 * rng.Float64()
		got, want := room.Cast(from, direction, at), march(room, from, direction, at, 30)
		if got != want && !(math.Abs(got-want) < 1e-3) {
			t.Fatalf("from %v along %v: cast %v, marched %v", from, direction, got, want)
		}
	}
}

// checkFirstSurfaces fails unless each point is the first surface on its own ray.
func checkFirstSurfaces(t *testing.T, w *sim.World, pose tf.Transform, points [][3]float32) (returns int) {
	t.Helper()
	for _, p := range points {
		if local := vec(p); !math.IsNaN(local.X) {
			returns++
			if want := w.Cast(pose.Translation, pose.Rotate(r3.Unit(local)), 2); !(math.Abs(r3.Norm(local)-want) < 1e-3) {
				t.Fatalf("%v is %v away, but the first surface is at %v", p, r3.Norm(local), want)
			}
		}
	}
	return returns
}

func TestTiltedSensorsSeeTheFirstSurface(t *testing.T) {
	room := sim.Room()
	for lap := range 8 {
		pose := sim.Tour(5.3 * float64(lap)).Transform().Mul(tf.FromRPY(r3.Vec{Z: 0.6}, 0.3, 0.2, 0.1))
		lidar := sim.Lidar3D{Rings: 9, Columns: 101, Lowest: -1.2, Highest: 0.5, MinRange: 0.1, MaxRange: 20}
		if n := checkFirstSurfaces(t, room, pose, lidar.Scan(nil, room, 2, pose, nil)); n < 700 {
			t.Errorf("the lidar got only %d returns", n)
		}
		pose = pose.Mul(tf.FromRPY(r3.Vec{}, -math.Pi/2, 0, -math.Pi/2))
		if n := checkFirstSurfaces(t, room, pose, sim.Astra(32, 24).Capture(nil, room, 2, pose, nil)); n < 300 {
			t.Errorf("the camera got only %d depths", n)
		}
	}
}

func TestLidarMasksItsRearAndLooksOverTheLowBox(t *testing.T) {
	lidar, room := sim.N10(), sim.Room()
	ranges := lidar.Scan(nil, room, 0, sim.MiniMec().LaserAt(sim.Pose{}), nil)
	for beam, r := range ranges {
		bearing := lidar.AngleMin() + float64(beam)*lidar.AngleIncrement()
		if masked := math.Abs(bearing) > 2*math.Pi/3; masked != math.IsInf(float64(r), 1) {
			t.Errorf("the beam at %.2f rad gave %v", bearing, r)
		}
	}
	if ahead, left := ranges[250], ranges[375]; math.Abs(float64(ahead)-7.94) > 1e-4 || math.Abs(float64(left)-4) > 1e-4 {
		t.Errorf("the walls are %v ahead and %v to the left", ahead, left)
	}
	if near := lidar.Scan(nil, room, 0, sim.MiniMec().LaserAt(sim.Pose{X: 7.8}), nil)[250]; !math.IsInf(float64(near), 1) {
		t.Errorf("a wall within the minimum range gave %v", near)
	}
}

func TestCameraLosesTheLowBoxInItsBlindZone(t *testing.T) {
	onBox := func(x float64) (n int) {
		pose := sim.MiniMec().CameraAt(sim.Pose{X: x})
		image := sim.Astra(64, 48).Capture(nil, sim.Room(), 0, pose, nil)
		if len(image) != 64*48 || !math.IsNaN(float64(image[0][2])) {
			t.Fatalf("the image has %d pixels, and its top left is %v", len(image), image[0])
		}
		for _, p := range image {
			if world := pose.Apply(vec(p)); sim.LowBox().Distance(world) < 1e-4 && world.X < 1.6 {
				n++
			}
		}
		return n
	}
	if far, near := onBox(0), onBox(1.2); far < 30 || near != 0 {
		t.Errorf("%d pixels show the front of the box from afar, and %d from close by", far, near)
	}
}

func TestNoiseHasTheStatedSizeAndRepeats(t *testing.T) {
	lidar, room, pose := sim.N10(), sim.Room(), sim.MiniMec().LaserAt(sim.Pose{})
	exact, noisy := lidar.Scan(nil, room, 0, pose, nil), lidar.Scan(nil, room, 0, pose, seeded())
	if !slices.Equal(noisy, lidar.Scan(nil, room, 0, pose, seeded())) {
		t.Error("one seed gave two scans")
	}
	var errors []float64
	for i := 100; i < 400; i++ {
		errors = append(errors, float64(noisy[i]-exact[i]))
	}
	if got := stat.StdDev(errors, nil); !(math.Abs(got/lidar.Noise-1) < 0.2) {
		t.Errorf("ranges deviate by %v, want %v", got, lidar.Noise)
	}
}

func TestGPSPutsXEastAndYNorth(t *testing.T) {
	gps := sim.GPS{Origin: geo.LatLon{Lat: 48, Lon: 11}, Noise: 1}
	fix := gps.Fix(r3.Vec{X: 30, Y: -40, Z: 0.2}, nil)
	if math.Abs(geo.Distance(gps.Origin, fix)-50) > 1e-3 || fix.Lat >= 48 || fix.Lon <= 11 {
		t.Errorf("30 m east and 40 m south is %v", fix)
	}
}

func TestStreetIsEndlessVariedAndRepeatable(t *testing.T) {
	street, counts := sim.Street{Seed: 7}, map[int]bool{}
	distances := []float64{5000, -30, 0, 700}
	if testing.Short() {
		distances = distances[:1]
	}
	for _, distance := range distances {
		points, pose := street.Scan(nil, sim.HDL64(), distance, 2)
		if len(points) < 110_000 || counts[len(points)] {
			t.Errorf("at %v m the scan has %d points; others have %v", distance, len(points), counts)
		}
		counts[len(points)] = true
		if again, _ := street.Scan(nil, sim.HDL64(), distance, 2); !slices.Equal(points, again) {
			t.Errorf("at %v m the scan did not repeat", distance)
		}
		// The same things must be there when the street is asked for from elsewhere.
		world := street.Around(distance+33, 200)
		for i := 0; i < len(points); i += 499 {
			if p := pose.Apply(vec(points[i])); min(world.DistanceToStill(p), world.DistanceToWalker(p, 2)) > 0.1 {
				t.Fatalf("at %v m, %v is on no surface", distance, p)
			}
		}
	}
}

func TestStreetKeepsTheCarsLaneFree(t *testing.T) {
	street := sim.Street{Seed: 1}
	for distance := 0.0; distance < 2000; distance += 2 {
		if at := street.Pose(distance).Translation; street.Around(distance, 5).DistanceToStill(at) < 1 {
			t.Fatalf("something stands within a metre of the lidar at %v", at)
		}
	}
}

func BenchmarkStreetScan(b *testing.B) {
	var points [][3]float32
	for distance := 0.0; b.Loop(); distance += 7 {
		points, _ = sim.Street{Seed: 1}.Scan(points[:0], sim.HDL64(), distance, 0)
	}
}

func BenchmarkCamera(b *testing.B) {
	room, chassis, rng := sim.Room(), sim.MiniMec(), seeded()
	var image [][3]float32
	for t := 0.0; b.Loop(); t++ {
		image = sim.Astra(640, 480).Capture(image[:0], room, t, chassis.CameraAt(sim.Tour(t)), rng)
	}
}
