package geo_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/geo"
)

// The expected lengths were computed with GeographicLib, which uses another method.
func TestDistanceMatchesGeographicLib(t *testing.T) {
	for _, c := range []struct {
		name   string
		a, b   geo.LatLon
		metres float64
	}{
		{"a few steps", geo.LatLon{Lat: 50.3635, Lon: 7.5577}, geo.LatLon{Lat: 50.36352, Lon: 7.55773}, 3.0832},
		{"along the equator", geo.LatLon{Lat: 0, Lon: 10}, geo.LatLon{Lat: 0, Lon: 10.008}, 890.5559},
		{"across the equator", geo.LatLon{Lat: -0.004, Lon: 32.5}, geo.LatLon{Lat: 0.004, Lon: 32.501}, 891.5711},
		{"across the antimeridian", geo.LatLon{Lat: -16.8, Lon: 179.996}, geo.LatLon{Lat: -16.801, Lon: -179.997}, 754.3469},
		{"over the north pole", geo.LatLon{Lat: 89.996, Lon: 20}, geo.LatLon{Lat: 89.997, Lon: -160}, 781.8579},
		{"from the south pole", geo.LatLon{Lat: -90, Lon: 0}, geo.LatLon{Lat: -89.992, Lon: 77}, 893.5518},
		{"across a UTM zone's edge", geo.LatLon{Lat: 48, Lon: 11.995}, geo.LatLon{Lat: 48.001, Lon: 12.005}, 754.4845},
		{"Beijing to Berlin", geo.LatLon{Lat: 39.9, Lon: 116.4}, geo.LatLon{Lat: 52.52, Lon: 13.405}, 7377401.7323},
		{"a quarter of the equator", geo.LatLon{Lat: 0, Lon: 0}, geo.LatLon{Lat: 0, Lon: 90}, 10018754.1714},
		{"pole to pole", geo.LatLon{Lat: 90, Lon: 0}, geo.LatLon{Lat: -90, Lon: 0}, 20003931.4586},
		{"Madrid to Wellington", geo.LatLon{Lat: 40.4, Lon: -3.7}, geo.LatLon{Lat: -41.3, Lon: 174.8}, 19853450.9700},
		{"one pole by two names", geo.LatLon{Lat: 90, Lon: 10}, geo.LatLon{Lat: 90, Lon: -70}, 0},
		{"one meridian by two names", geo.LatLon{Lat: 5, Lon: 180}, geo.LatLon{Lat: 5, Lon: -180}, 0},
	} {
		for _, got := range []float64{geo.Distance(c.a, c.b), geo.Distance(c.b, c.a)} {
			if !(math.Abs(got-c.metres) < 0.001) {
				t.Errorf("%s: got %.4f m, want %.4f m", c.name, got, c.metres)
			}
		}
	}
}

// The expected coordinates were computed with PROJ.
func TestECEFMatchesPROJ(t *testing.T) {
	for p, want := range map[geo.LatLon]r3.Vec{
		{Lat: 50.3635, Lon: 7.5577}:    {X: 4041392.7571, Y: 536200.4465, Z: 4888680.4658},
		{Lat: -33.8568, Lon: 151.2153}: {X: -4646968.6374, Y: 2553076.9202, Z: -3533267.1275},
		{Lat: 90, Lon: 0}:              {X: 0.0000, Y: 0.0000, Z: 6356752.3142},
	} {
		if got := p.ECEF(); !(r3.Norm(r3.Sub(got, want)) < 0.001) {
			t.Errorf("%v: got %v, want %v", p, got, want)
		}
	}
}

// anywhere draws a place, favouring the poles and the antimeridian.
func anywhere(rng *rand.Rand) geo.LatLon {
	coordinate := func(limit float64) float64 {
		value := (2*rng.Float64() - 1) * limit
		if rng.IntN(4) == 0 {
			return math.Copysign(limit-0.01*rng.Float64(), value)
		}
		return value
	}
	return geo.LatLon{Lat: coordinate(90), Lon: coordinate(180)}
}

// walk follows a geodesic by its definition, and shares no formula with Distance: it
// integrates the motion of a bead that slides on the ellipsoid at unit speed.
func walk(from geo.LatLon, azimuth, metres float64) geo.LatLon {
	const a, b = 6378137.0, 6356752.314245
	gradient := func(v r3.Vec) r3.Vec { return r3.Vec{X: v.X / (a * a), Y: v.Y / (a * a), Z: v.Z / (b * b)} }
	bend := func(p, v r3.Vec) r3.Vec {
		normal := gradient(p)
		return r3.Scale(-r3.Dot(v, gradient(v))/r3.Norm2(normal), normal)
	}
	ahead := func(p, v r3.Vec, h float64) r3.Vec { return r3.Add(p, r3.Scale(h, v)) }

	p := from.ECEF()
	up := r3.Unit(gradient(p))
	v := r3.Rotate(r3.Unit(r3.Cross(r3.Vec{Z: 1}, up)), azimuth, up)
	steps := 1 + int(metres/10e3)
	h := metres / float64(steps)
	for range steps { // This is the classical Runge-Kutta method.
		a1 := bend(p, v)
		v2 := ahead(v, a1, h/2)
		a2 := bend(ahead(p, v, h/2), v2)
		v3 := ahead(v, a2, h/2)
		a3 := bend(ahead(p, v2, h/2), v3)
		v4 := ahead(v, a3, h)
		a4 := bend(ahead(p, v3, h), v4)
		p = ahead(ahead(p, r3.Add(v, v4), h/6), r3.Add(v2, v3), h/3)
		v = ahead(ahead(v, r3.Add(a1, a4), h/6), r3.Add(a2, a3), h/3)
	}
	return geo.FromECEF(p)
}

func TestDistanceMatchesAWalkAlongTheGeodesic(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		farthest float64
		trials   int
	}{{1, 2000}, {1e3, 20000}, {100e3, 2000}, {19_900e3, 200}} {
		worst := 0.0
		for range c.trials {
			from, metres := anywhere(rng), c.farthest*rng.Float64()
			to := walk(from, 2*math.Pi*rng.Float64(), metres)
			worst = max(worst, math.Abs(geo.Distance(from, to)-metres))
		}
		if !(worst < 0.001) {
			t.Errorf("within %g m the worst error is %g m", c.farthest, worst)
		}
		t.Logf("within %g m the worst error is %.2g m", c.farthest, worst)
	}
}

func TestDistanceNearTheAntipode(t *testing.T) {
	const longest = 20003931.5
	rng := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		from := anywhere(rng)
		antipode := geo.LatLon{Lat: -from.Lat, Lon: math.Remainder(from.Lon+180, 360)}
		short := 100e3 * rng.Float64() * rng.Float64()
		got := geo.Distance(from, walk(antipode, 2*math.Pi*rng.Float64(), short))
		// The triangle inequality puts the truth between longest-short and longest.
		if !(got > longest-short-1 && got <= longest) {
			t.Fatalf("%v to %.0f m from its antipode: got %.0f m", from, short, got)
		}
	}
}

func TestFrameKeepsChordsAndGoesBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 5000 {
		frame, p, q := geo.NewFrame(anywhere(rng)), anywhere(rng), anywhere(rng)
		chord := r3.Norm(r3.Sub(p.ECEF(), q.ECEF()))
		if got := r3.Norm(r3.Sub(frame.Local(p), frame.Local(q))); !(math.Abs(got-chord) < 1e-6) {
			t.Fatalf("%v to %v: the chord is %v m, but %v m at %v", p, q, chord, got, frame.Origin())
		}
		if ground := geo.Distance(p, q); !(ground >= chord) {
			t.Fatalf("%v to %v: %v m along the ground is under the chord, %v m", p, q, ground, chord)
		}
		if back := frame.LatLon(frame.Local(p)); !(geo.Distance(back, p) < 1e-6) {
			t.Fatalf("%v came back as %v", p, back)
		}
	}
}

func TestFramePointsEastNorthAndUp(t *testing.T) {
	origin := geo.LatLon{Lat: 48, Lon: 11}
	frame := geo.NewFrame(origin)
	east, north := frame.Local(geo.LatLon{Lat: 48, Lon: 11.001}), frame.Local(geo.LatLon{Lat: 48.001, Lon: 11})
	if r3.Norm(r3.Sub(east, r3.Vec{X: 74.625})) > 0.01 || r3.Norm(r3.Sub(north, r3.Vec{Y: 111.19})) > 0.01 {
		t.Errorf("a thousandth of a degree east is %v, and north %v", east, north)
	}
	if below := frame.LatLon(r3.Vec{Z: 9000}); geo.Distance(below, origin) > 1e-6 {
		t.Errorf("a point above the origin lies over %v", below)
	}
}

func TestValidateNamesTheCoordinate(t *testing.T) {
	for p, want := range map[geo.LatLon]string{
		{Lat: 90.1}: "latitude", {Lat: math.NaN()}: "latitude",
		{Lon: -180.1}: "longitude", {Lon: math.Inf(1)}: "longitude",
	} {
		if err := p.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want an error about the %s", p, err, want)
		}
	}
	if err := (geo.LatLon{Lat: -90, Lon: 180}).Validate(); err != nil {
		t.Error(err)
	}
}
