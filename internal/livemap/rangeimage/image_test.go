package rangeimage

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

// towards returns the point at a range, and at a bearing and an elevation in degrees.
func towards(bearing, elevation, length float64) [3]float32 {
	sinB, cosB := math.Sincos(bearing * math.Pi / 180)
	sinE, cosE := math.Sincos(elevation * math.Pi / 180)
	return tf.Narrow(r3.Scale(length, r3.Vec{X: cosB * cosE, Y: sinB * cosE, Z: sinE}))
}

// sweep returns rings two degrees apart, with a beam for each degree. One ring is a 2-D scan.
// A length of 0 is no return.
func sweep(rings int, length func(bearing, elevation int) float64) *Scan {
	s := &Scan{Flat: rings == 1}
	for elevation := 1 - rings; elevation < rings; elevation += 2 {
		for bearing := -180; bearing < 180; bearing++ {
			if r := length(bearing, elevation); r > 0 {
				s.Returns = append(s.Returns, towards(float64(bearing), float64(elevation), r))
			} else {
				s.NoReturn = append(s.NoReturn, towards(float64(bearing), float64(elevation), 1))
			}
		}
	}
	return s
}

func everywhere(length float64) func(int, int) float64 {
	return func(int, int) float64 { return length }
}

// verdict names what the last of a sensor's scans says of a point.
func verdict(p [3]float32, scans ...*Scan) string {
	var im Image
	for _, s := range scans {
		im.Build(s)
	}
	im.Place(tf.Transform{})
	switch misses := im.Misses(nil, [][3]float32{p}, math.MaxFloat32); {
	case len(misses) == 0:
		return "not passed"
	case misses[0].Masked:
		return "masked"
	case misses[0].NoReturn:
		return "no return"
	case misses[0].Surrounded:
		return "surrounded"
	}
	return "one-sided"
}

func TestWhatBeamsSayOfAPoint(t *testing.T) {
	edge := func(bearing, _ int) float64 { return map[bool]float64{true: 1, false: 5}[bearing > 10] }
	floor := func(_, elevation int) float64 {
		return min(0.3/math.Sin(max(float64(-elevation), 0.1)*math.Pi/180), 50)
	}
	for name, c := range map[string]struct {
		point [3]float32
		scans []*Scan
		want  string
	}{
		"between rings":          {towards(10.5, 0, 2), []*Scan{sweep(8, everywhere(5))}, "surrounded"},
		"across the seam":        {towards(179.6, 0, 2), []*Scan{sweep(8, everywhere(5))}, "surrounded"},
		"on the top ring":        {towards(10, 7, 2), []*Scan{sweep(8, everywhere(5))}, "one-sided"},
		"above the view":         {towards(10, 25, 2), []*Scan{sweep(8, everywhere(5))}, "not passed"},
		"within the margin":      {towards(10, 1, 4.95), []*Scan{sweep(8, everywhere(5))}, "not passed"},
		"hidden":                 {towards(10, 1, 6), []*Scan{sweep(8, everywhere(5))}, "not passed"},
		"floor under a ring":     {towards(10, -6.1, floor(0, -6)*0.985), []*Scan{sweep(8, floor)}, "not passed"},
		"3-D, come back empty":   {towards(10, 1, 2), []*Scan{sweep(8, everywhere(5)), sweep(8, everywhere(0))}, "no return"},
		"3-D, never returned":    {towards(10, 1, 2), []*Scan{sweep(8, everywhere(0))}, "masked"},
		"between two beams":      {towards(10.5, 0, 2), []*Scan{sweep(1, everywhere(5))}, "surrounded"},
		"beside a nearer edge":   {towards(10, 0, 2), []*Scan{sweep(1, edge)}, "one-sided"},
		"behind a nearer edge":   {towards(10.8, 0, 2), []*Scan{sweep(1, edge)}, "not passed"},
		"2-D, come back empty":   {towards(10, 0, 2), []*Scan{sweep(1, everywhere(5)), sweep(1, everywhere(0))}, "no return"},
		"2-D, never returned":    {towards(10, 0, 2), []*Scan{sweep(1, everywhere(0))}, "masked"},
		"a scan with no beams":   {towards(10, 0, 2), []*Scan{sweep(8, everywhere(5)), {}}, "not passed"},
		"at the sensor":          {[3]float32{}, []*Scan{sweep(8, everywhere(5))}, "not passed"},
		"with no place anywhere": {[3]float32{float32(math.NaN())}, []*Scan{sweep(1, everywhere(5))}, "not passed"},
	} {
		if got := verdict(c.point, c.scans...); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestDeskewingDoesNotOpenAMaskedSector(t *testing.T) {
	masked := func() *Scan {
		return sweep(1, func(bearing, _ int) float64 { return map[bool]float64{true: 5}[bearing < 120] })
	}
	turning := masked()
	for bearing := 120.0; bearing < 130; bearing += 0.3 {
		turning.Returns = append(turning.Returns, towards(bearing, 0, 5))
	}
	if got := verdict(towards(125, 0, 2), turning, masked()); got != "masked" {
		t.Errorf("got %q", got)
	}
}

func TestEveryBoxWithAMissedPointIsReachedInSomeTurn(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	random := func(size float64) r3.Vec {
		return r3.Scale(size, r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64() / 20})
	}
	for _, rings := range []int{1, 8} {
		var im Image
		im.Build(sweep(rings, func(bearing, _ int) float64 { return float64(2 + (bearing+180)/20%5*3) }))
		pose := tf.FromRPY(random(10), 0.1, -0.2, 2)
		im.Place(pose)
		missed, skipped := 0, 0
		for range 5000 {
			p, below, above := pose.Apply(random(6)), random(0.2), random(0.2)
			b := r3.NewBox(p.X-math.Abs(below.X), p.Y-math.Abs(below.Y), p.Z-math.Abs(below.Z), p.X+math.Abs(above.X), p.Y+math.Abs(above.Y), p.Z)
			reached := false
			for turn := range 3 {
				focus := Focus{Slab: 0.03, Near: 5, Turn: turn, Turns: 3}
				reached = reached || im.Reaches(spatial.Box[[3]float32]{Min: tf.Narrow(b.Min), Max: tf.Narrow(b.Max)}, &focus)
			}
			if !reached {
				skipped++
			}
			for _, m := range im.Misses(nil, [][3]float32{tf.Narrow(p)}, math.MaxFloat32) {
				if m.OffPlane > 0.03+0.01*m.Range {
					continue
				}
				if missed++; !reached {
					t.Fatalf("%d rings: the box %v is skipped, but beams pass %v", rings, b, p)
				}
			}
		}
		if missed < 200 || skipped < 200 {
			t.Errorf("%d rings: only %d points were missed and %d boxes skipped", rings, missed, skipped)
		}
	}
}
