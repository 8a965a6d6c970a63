package rangeimage

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

type item = spatial.Item[[3]float32]

// towards returns the point at a bearing and an elevation in degrees.
func towards(bearing, elevation, distance float64) [3]float32 {
	return tf.Narrow(tf.FromRPY(r3.Vec{}, 0, -elevation*math.Pi/180, bearing*math.Pi/180).Apply(r3.Vec{X: distance}))
}

// rings returns a lidar's beams, 0.5 degrees apart in rings 2 degrees apart. A length of
// 0 is no return.
func rings(length func(bearing, elevation float64) float64) (beams [][3]float32) {
	for bearing := -180.0; bearing < 180; bearing += 0.5 {
		for elevation := -15.0; elevation <= 15; elevation += 2 {
			if r := length(bearing, elevation); r > 0 {
				beams = append(beams, towards(bearing, elevation, r))
			}
		}
	}
	return beams
}

func (im *Image) verdict(p [3]float32, t Trait) Verdict {
	if len(im.Suspects([]item{{Point: p}})) == 0 {
		return Unproven
	}
	return im.Judge(&p, t)
}

func TestColumnsFollowTheAzimuth(t *testing.T) {
	previous := float32(0)
	for angle := -math.Pi + 1e-4; angle < math.Pi; angle += 1e-3 {
		got := columnOf(float32(math.Cos(angle)), float32(math.Sin(angle)))
		if want := angle*cellsPerRadian + columns/2 + 0.5; got <= previous || math.Abs(float64(got)-want) > 0.17 {
			t.Fatalf("at %v radians got the column %v after %v, want %v", angle, got, previous, want)
		}
		previous = got
	}
}

func TestVerdicts(t *testing.T) {
	// The floor is 0.5 m down, the wall 10 m away, and a patch of it gives no return.
	beams := rings(func(bearing, elevation float64) float64 {
		switch {
		case math.Abs(bearing-90) < 3 && elevation > 2 && elevation < 8:
			return 0
		case elevation < 0:
			return min(10, 0.5/math.Sin(-elevation*math.Pi/180))
		default:
			return 10
		}
	})
	coarse, fine := Trait{Grain: 30}, Trait{Grain: UsualGrain}
	cases := map[string]struct {
		point [3]float32
		trait Trait
		want  Verdict
	}{
		"between the rings":               {towards(20.2, 4, 3), coarse, Gone},
		"behind the sensor":               {towards(180, 4, 3), coarse, Gone},
		"small enough to hide between":    {towards(20.2, 4, 3), fine, Unproven},
		"too near to hide between":        {towards(20.2, 4, 1.5), fine, Gone},
		"thin, between the beams":         {towards(20.25, 5, 3), Trait{}, Unproven},
		"thin, on a beam":                 {towards(20, 5, 3), Trait{}, Pierced},
		"on the top ring":                 {towards(20, 15, 3), coarse, Pierced},
		"above the top ring":              {towards(20, 16, 3), coarse, Unproven},
		"where beams have no return":      {towards(90, 5, 1), coarse, Unproven},
		"on the wall":                     {towards(20, 5, 9.9), coarse, Unproven},
		"on a beam well above the floor":  {towards(20, -3, 6.2), coarse, Pierced},
		"on a beam that grazes the floor": {towards(20, -3, 8.9), coarse, Unproven},
		"low, between two rings":          {towards(20, -4, 6.5), coarse, Unproven},
	}
	var im Image
	for _, order := range []string{"in order", "shuffled"} {
		im.Build(Scan{Returns: beams})
		for name, c := range cases {
			if got := im.verdict(c.point, c.trait); got != c.want {
				t.Errorf("%s, %s: got the verdict %d, want %d", name, order, got, c.want)
			}
		}
		rand.New(rand.NewPCG(1, 2)).Shuffle(len(beams), func(i, j int) { beams[i], beams[j] = beams[j], beams[i] })
	}
}

func TestOnlySomeBeamsOfACrowdedCellAreTried(t *testing.T) {
	var im Image
	for crowd, want := range map[int]Verdict{mostPerCell - 1: Pierced, mostPerCell: Unproven} {
		beams := rings(func(float64, float64) float64 { return 50 })
		im.Build(Scan{Returns: append(beams, slices.Repeat([][3]float32{towards(0.15, 1, 50)}, crowd)...)})
		if got := im.verdict(towards(0, 1, 30), Trait{}); got != want {
			t.Errorf("behind %d beams that miss, got the verdict %d, want %d", crowd, got, want)
		}
	}
}

func TestAFlatScanOnlyPiercesOtherSensorsPoints(t *testing.T) {
	var beams [][3]float32
	for bearing := range 90 {
		beams = append(beams, towards(float64(bearing), 0, 5))
	}
	var im Image
	im.Build(Scan{Returns: beams})
	below := towards(30, -0.5, 2)
	got := []Verdict{
		im.verdict(below, Trait{Grain: 20, Flat: true}), im.verdict(below, Trait{Grain: 20}), im.verdict(towards(30, 0, 2), Trait{Grain: 20}),
	}
	if want := []Verdict{Gone, Unproven, Pierced}; !slices.Equal(got, want) {
		t.Errorf("got the verdicts %v, want %v", got, want)
	}
}

func TestThinThingsAreRecognised(t *testing.T) {
	beams := rings(func(bearing, elevation float64) float64 {
		isPole, isRail := bearing == 10 || bearing == 10.5, bearing > 30 && bearing < 60 && elevation == 5
		if isPole || isRail || bearing > 90 && bearing < 100 {
			return 2
		}
		return 6
	})
	var im Image
	im.Build(Scan{Returns: beams})
	for bearing, wantThin := range map[float64]bool{10: true, 10.5: true, 45: true, 90.5: false, 95: false} {
		if got := im.TraitOf(slices.Index(beams, towards(bearing, 5, 2))); (got.Grain == 0) != wantThin {
			t.Errorf("at the bearing %v got %+v", bearing, got)
		}
	}
}

// randomScan returns a flat scan, a lidar's or a camera's, of a scene with a few gaps that
// go far, so that most boxes can be skipped and some cannot.
func randomScan(rng *rand.Rand, kind int) Scan {
	phase := 360 * rng.Float64()
	beams := rings(func(bearing, elevation float64) float64 {
		if kind == 0 && elevation != 1 || kind == 1 && math.Abs(bearing) > 30 {
			return 0
		}
		if math.Mod(bearing+180+phase, 40) < 8 && math.Abs(elevation) < 9 {
			return 12
		}
		return 0.6
	})
	for i, b := range beams {
		beams[i] = [][3]float32{{b[0], b[1], 0}, {-b[1], -b[2], b[0]}, b}[kind]
	}
	angle := func() float64 { return 7 * rng.Float64() }
	return Scan{Returns: beams, Sensor: tf.FromRPY(r3.Vec{X: 100 * angle(), Y: angle()}, angle(), angle(), angle())}
}

func TestABoxIsNeverSkippedWithASuspectInIt(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var im Image
	suspects, skipped := 0, 0
	for round := range 30 {
		scan := randomScan(rng, round%3)
		im.Build(scan)
		for range 10_000 {
			beam := scan.Returns[rng.IntN(len(scan.Returns))]
			near := r3.Scale(1.2*rng.Float64(), r3.Vec{X: float64(beam[0]), Y: float64(beam[1]), Z: float64(beam[2])})
			p := tf.Narrow(scan.Sensor.Apply(r3.Add(near, r3.Vec{X: rng.NormFloat64() / 30, Z: rng.NormFloat64() / 30})))
			// The point is a corner of the box, which is where a bound is tightest.
			box, size := spatial.Box[[3]float32]{Min: p, Max: p}, float32(math.Pow(10, 5*rng.Float64()-4))
			for axis := range p {
				other := p[axis] + size*(2*rng.Float32()-1)
				box.Min[axis], box.Max[axis] = min(p[axis], other), max(p[axis], other)
			}
			isSuspect, entered := len(im.Suspects([]item{{Point: p}})), im.MayClearBox(box)
			if isSuspect == 1 && !entered {
				t.Fatalf("round %d: the box %v was skipped with the suspect %v in it", round, box, p)
			}
			if suspects += isSuspect; !entered {
				skipped++
			}
		}
	}
	if suspects < 10_000 || skipped < 10_000 {
		t.Errorf("%d suspects and %d skipped boxes prove little", suspects, skipped)
	}
}

func TestAnImageOwesNothingToTheLastScan(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var reused Image
	for range 12 {
		scan := randomScan(rng, rng.IntN(3))
		var fresh Image
		fresh.Build(scan)
		reused.Build(scan)
		if !slices.Equal(reused.depths, fresh.depths) || !slices.Equal(reused.blocks, fresh.blocks) ||
			!slices.Equal(reused.bounds, fresh.bounds) || !slices.Equal(reused.cells, fresh.cells) {
			t.Fatal("a reused image differs from a new one")
		}
	}
}
