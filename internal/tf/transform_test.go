package tf

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

func randomVec(rng *rand.Rand) r3.Vec {
	return r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()}
}

func randomTransform(rng *rand.Rand) Transform {
	angles := r3.Scale(2, randomVec(rng))
	return FromRPY(randomVec(rng), angles.X, angles.Y, angles.Z)
}

func planar(x, y, yaw float64) Transform {
	return FromRPY(r3.Vec{X: x, Y: y}, 0, 0, yaw)
}

func wantPoint(t *testing.T, got, want r3.Vec) {
	t.Helper()
	if !(r3.Norm(r3.Sub(got, want)) < 1e-9) {
		t.Fatalf("got %v, want %v", got, want)
	}
}

// wantTransform compares transforms by what they do, since q and -q are one rotation.
func wantTransform(t *testing.T, got, want Transform) {
	t.Helper()
	for _, p := range []r3.Vec{{}, {X: 1}, {Y: 1}, {Z: 1}} {
		wantPoint(t, got.Apply(p), want.Apply(p))
	}
}

func TestZeroValueIsTheIdentity(t *testing.T) {
	p := r3.Vec{X: 1, Y: 2, Z: 3}
	wantPoint(t, Transform{}.Apply(p), p)
	wantPoint(t, Transform{}.Inverse().Mul(Transform{}).Apply(p), p)
}

func TestRollPitchYawGiveTheOpticalFrameOfREP103(t *testing.T) {
	optical := FromRPY(r3.Vec{Z: 1}, -math.Pi/2, 0, -math.Pi/2)
	wantPoint(t, optical.Apply(r3.Vec{Z: 2}), r3.Vec{X: 2, Z: 1})
	wantPoint(t, optical.Rotate(r3.Vec{X: 1}), r3.Vec{Y: -1})
	wantPoint(t, FromRPY(r3.Vec{}, 0, math.Pi/2, 0).Rotate(r3.Vec{X: 1}), r3.Vec{Z: -1})
	if yaw := FromRPY(r3.Vec{}, 0.2, 0.3, -2).Yaw(); math.Abs(yaw+2) > 1e-12 {
		t.Errorf("yaw is %v, want -2", yaw)
	}
}

func TestMulInverseAndMatrixAgreeWithApply(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		a, b, p := randomTransform(rng), randomTransform(rng), randomVec(rng)
		wantPoint(t, a.Mul(b).Apply(p), a.Apply(b.Apply(p)))
		wantPoint(t, a.Inverse().Apply(a.Apply(p)), p)

		m := a.Matrix()
		x, y, z := m.Apply(p.X, p.Y, p.Z)
		wantPoint(t, r3.Vec{X: x, Y: y, Z: z}, a.Apply(p))
	}
}

func TestApplyAllWorksInPlaceAndIntoANewSlice(t *testing.T) {
	m := planar(10, 0, math.Pi/2).Matrix()
	points := [][3]float32{{1, 2, 3}, {4, 5, 6}}
	copied := m.ApplyAll(nil, points)
	m.ApplyAll(points, points)
	for i, want := range [][3]float32{{8, 1, 3}, {5, 4, 6}} {
		if copied[i] != want || points[i] != want {
			t.Errorf("point %d is %v copied and %v in place, want %v", i, copied[i], points[i], want)
		}
	}
}

func TestInterpolateTurnsSteadilyTheShortWay(t *testing.T) {
	from, to := planar(0, 0, 2), planar(4, 8, -2)
	wantTransform(t, Interpolate(from, to, 0.25), planar(1, 2, 2+0.25*(2*math.Pi-4)))

	negated := Transform{from.Translation, quat.Scale(-1, from.Rotation)}
	wantTransform(t, Interpolate(from, negated, 0.5), from)
}

func TestNewNormalisesARoundedQuaternion(t *testing.T) {
	got, err := New(r3.Vec{}, quat.Number{Real: 0.707, Kmag: 0.707})
	if err != nil {
		t.Fatal(err)
	}
	wantTransform(t, got, planar(0, 0, math.Pi/2))
}

func TestNewRefusesWhatIsNotARigidMotion(t *testing.T) {
	unit := quat.Number{Real: 1}
	for _, c := range []struct {
		raw  Transform
		want string
	}{
		{Transform{r3.Vec{X: math.NaN()}, unit}, "translation"},
		{Transform{r3.Vec{Y: math.Inf(-1)}, unit}, "translation"},
		{Transform{r3.Vec{Z: 1e30}, unit}, "translation"},
		{Transform{Rotation: quat.Number{Real: 1, Jmag: math.NaN()}}, "NaN"},
		{Transform{Rotation: quat.Number{Imag: math.Inf(1)}}, "length +Inf"},
		{Transform{}, "length 0"},
		{Transform{Rotation: quat.Number{Real: 1.01}}, "length 1.01"},
	} {
		if _, err := New(c.raw.Translation, c.raw.Rotation); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("New(%v) gave %v, want an error with %q", c.raw, err, c.want)
		}
	}
}

func BenchmarkApplyAll(b *testing.B) {
	m := planar(1, 2, 3).Matrix()
	points, moved := make([][3]float32, 640*480), make([][3]float32, 640*480)
	for b.Loop() {
		m.ApplyAll(moved, points)
	}
}
