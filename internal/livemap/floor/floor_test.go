package floor

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// terrain returns points from a metre to 4 m ahead, at heights that depend on the distance.
func terrain(height func(x float32) float32) (points [][3]float32) {
	for x := float32(1); x < 4; x += 0.03 {
		for y := float32(-0.4); y < 0.4; y += 0.03 {
			points = append(points, [3]float32{x, y, height(x)})
		}
	}
	return points
}

func level(z float32) [][3]float32 { return terrain(func(float32) float32 { return z }) }

func TestTheGroundIsFollowedWhereverTheBaseFrameIs(t *testing.T) {
	step := func(x float32) float32 { return map[bool]float32{true: 0.08}[x > 2] }
	for name, c := range map[string]struct {
		height  func(x float32) float32
		floorTo float32
	}{
		"a ramp up":      {func(x float32) float32 { return 0.14 * max(x-2, 0) }, 4},
		"a ramp down":    {func(x float32) float32 { return -0.14 * max(x-2, 0) }, 4},
		"an unseen tilt": {func(x float32) float32 { return 0.03 * x }, 4},
		"a step of 8 cm": {step, 2},
	} {
		for _, base := range []float32{0, 0.07, 0.2} {
			var f Finder
			sensor := [3]float32{0, 0, 0.2 - base}
			f.Label(nil, level(-base), sensor, r3.Vec{})
			points := terrain(func(x float32) float32 { return c.height(x) - base })
			for i, isFloor := range f.Label(nil, points, sensor, r3.Vec{}) {
				if isFloor != (points[i][0] <= c.floorTo) {
					t.Fatalf("%s, with the base frame %v m up: floor is %v at %v", name, base, isFloor, points[i])
				}
			}
			if ground, known := f.Ground(); !known || math.Abs(ground+float64(base)) > 0.011 {
				t.Errorf("the ground is at %v, want %v", ground, -base)
			}
		}
	}
}

func TestWaitingBeforeAStepDoesNotMakeItTheGround(t *testing.T) {
	var f Finder
	f.Label(nil, level(-0.2), [3]float32{}, r3.Vec{})
	for range 20 {
		if slices.Contains(f.Label(nil, level(-0.12), [3]float32{}, r3.Vec{}), true) {
			t.Fatal("the step's top is floor")
		}
	}
}

func TestWithoutGroundNothingIsFloor(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var scattered, wall [][3]float32
	for range 5000 {
		scattered = append(scattered, [3]float32{8*rng.Float32() - 4, 8*rng.Float32() - 4, 2*rng.Float32() - 1})
		wall = append(wall, [3]float32{2, 4*rng.Float32() - 2, rng.Float32()})
	}
	for name, points := range map[string][][3]float32{"scattered": scattered, "a wall": wall, "a table": level(0.1), "nothing": nil} {
		if slices.Contains(new(Finder).Label(nil, points, [3]float32{0, 0, 0.5}, r3.Vec{}), true) {
			t.Errorf("%s: some of it is floor", name)
		}
	}
}

func TestATiltedScanMeetsTheFloorOnlyWhereTheRobotHasStood(t *testing.T) {
	// The robot looks down a slope of 1 in 10. Its lidar meets the height 0 at 4 m, and a crate at 1 m.
	mount := tf.Transform{Translation: r3.Vec{Z: 0.2}}
	base, points := tf.FromRPY(r3.Vec{Z: 0.2}, 0, 0.1, 0), [][3]float32{{4, 0, 0.2}, {4, 1, 0.2}, {1, 0.5, 0.2}}
	var l Levels
	if got := l.Label(nil, points, base.Mul(mount), base); slices.Contains(got, true) {
		t.Errorf("a line that may be a wall gave %v", got)
	}
	if got := l.Label(nil, points, mount, tf.Transform{}); slices.Contains(got, true) {
		t.Errorf("a level scan gave %v", got)
	}
	if got := l.Label(nil, points, base.Mul(mount), base); !slices.Equal(got, []bool{true, true, false}) {
		t.Errorf("once the floor's height is known, got %v", got)
	}
}
