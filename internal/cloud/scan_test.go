package cloud

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/tf"
)

func scanOf(ranges ...float32) *sensor_msgs.LaserScan {
	return &sensor_msgs.LaserScan{AngleIncrement: math.Pi / 2, RangeMin: 0.25, RangeMax: 12, Ranges: ranges}
}

func scanned(t *testing.T, m *sensor_msgs.LaserScan, f Filter) Sweep {
	t.Helper()
	var s Sweep
	if err := s.DecodeScan(m, f); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestBeamsTurnAnticlockwiseFromAngleMin(t *testing.T) {
	m := scanOf(1, nan, 3)
	m.AngleMin = -math.Pi / 2
	wantSweep(t, scanned(t, m, usual), Sweep{Points: [][3]float32{{0, -1, 0}, {0, 3, 0}}, Skipped: Skipped{NotFinite: 1}})

	m = scanOf(1, 2)
	m.AngleIncrement = -math.Pi / 2
	wantSweep(t, scanned(t, m, usual), Sweep{Points: [][3]float32{{1, 0, 0}, {0, -2, 0}}})
}

func TestRangesMeanWhatREP117Says(t *testing.T) {
	at := func(x float32) [][3]float32 { return [][3]float32{{x, 0, 0}} }
	free := Filter{MaxRange: 100, InfIsFree: true}
	for name, c := range map[string]struct {
		measured float32
		filter   Filter
		want     Sweep
	}{
		"at range_min":           {0.25, usual, Sweep{Points: at(0.25)}},
		"just below range_max":   {11.999, usual, Sweep{Points: at(11.999)}},
		"at range_max":           {12, usual, Sweep{NoReturn: at(1), Skipped: Skipped{TooFar: 1}}},
		"range_max, inf_is_free": {12, free, Sweep{MaxRangeRays: at(12), Skipped: Skipped{TooFar: 1}}},
		"fault":                  {nan, free, Sweep{Skipped: Skipped{NotFinite: 1}}},
		"too close":              {-inf, free, Sweep{TooNear: at(touching), Skipped: Skipped{TooNear: 1}}},
		"below range_min":        {0.2, free, Sweep{TooNear: at(0.2), Skipped: Skipped{TooNear: 1}}},
		"above range_max":        {13, free, Sweep{NoReturn: at(1), Skipped: Skipped{TooFar: 1}}},
		"zero":                   {0, free, Sweep{NoReturn: at(1), Skipped: Skipped{TooNear: 1}}},
		"no return":              {inf, usual, Sweep{NoReturn: at(1), Skipped: Skipped{NotFinite: 1}}},
		"no return, inf_is_free": {inf, free, Sweep{MaxRangeRays: at(12), Skipped: Skipped{NotFinite: 1}}},
		"below min_range":        {0.5, Filter{MinRange: 1, MaxRange: 5}, Sweep{TooNear: at(0.5), Skipped: Skipped{TooNear: 1}}},
		"above max_range":        {6, Filter{MinRange: 1, MaxRange: 5}, Sweep{MaxRangeRays: at(6), Skipped: Skipped{TooFar: 1}}},
	} {
		// A second beam with a return shows that the sensor is not blind.
		c.want.Points = append(c.want.Points, [3]float32{0, 2, 0})
		t.Run(name, func(t *testing.T) { wantSweep(t, scanned(t, scanOf(c.measured, 2), c.filter), c.want) })
	}
}

func TestABlindSensorIsToldFromOneThatSeesNothing(t *testing.T) {
	for want, scans := range map[Sight][][]float32{
		Blind:   {{}, {0, 0, 0}, {nan, nan, nan}, {0, 0, inf}, {0.1, -inf, 0.1}, {13, 13, 13}},
		Open:    {{inf, inf, inf}, {12, 12, 12}, {inf, 12, nan}},
		Returns: {{0, 0, 1}, {inf, inf, 6}},
	} {
		for _, ranges := range scans {
			s := scanned(t, scanOf(ranges...), Filter{MaxRange: 5, InfIsFree: true})
			if s.Sight != want || want == Blind && len(s.NoReturn)+len(s.MaxRangeRays) > 0 {
				t.Errorf("%v gave sight %d, want %d, and the free rays %v and %v", ranges, s.Sight, want, s.NoReturn, s.MaxRangeRays)
			}
		}
	}
	for p, want := range map[[3]float32]Sight{{}: Blind, {nan, nan, nan}: Blind, {inf, -inf, inf}: Open, {0, 0, 1}: Returns, {0, 0, 9}: Returns} {
		if got := decoded(t, shape{fields: xyz, step: 12}.cloud(t, [][3]float32{p, p}), Filter{MaxRange: 5}).Sight; got != want {
			t.Errorf("a cloud of %v gave sight %d, want %d", p, got, want)
		}
	}
}

func TestAScanWithoutLimitsOfItsOwn(t *testing.T) {
	m := scanOf(inf, 1, 1e30)
	m.RangeMin, m.RangeMax = 0, inf
	wantSweep(t, scanned(t, m, Filter{MaxRange: 30, InfIsFree: true}),
		Sweep{
			Points: [][3]float32{{0, 1, 0}}, MaxRangeRays: [][3]float32{{30, 0, 0}}, NoReturn: [][3]float32{{-1, 0, 0}},
			Skipped: Skipped{NotFinite: 1, TooFar: 1},
		})
}

func TestABrokenScanIsRefusedWithItsCause(t *testing.T) {
	type message = sensor_msgs.LaserScan
	for text, spoil := range map[string]func(m *message){
		"angle_min NaN":        func(m *message) { m.AngleMin = nan },
		"angle_increment +Inf": func(m *message) { m.AngleIncrement = inf },
		"angle_increment is 0": func(m *message) { m.AngleIncrement = 0 },
		"range_max 0":          func(m *message) { m.RangeMin, m.RangeMax = 0, 0 },
		"range_min 20":         func(m *message) { m.RangeMin = 20 },
		"range_min NaN":        func(m *message) { m.RangeMin = nan },
		"over the limit":       func(m *message) { m.Ranges = make([]float32, limits.ScanBeams+1) },
	} {
		t.Run(text, func(t *testing.T) {
			m := scanOf(1, 2)
			s := scanned(t, m, usual)
			spoil(m)
			err := s.DecodeScan(m, usual)
			wantRefusal(t, s, err, text)
		})
	}
}

func FuzzDecodeScan(f *testing.F) {
	ranges, _ := binary.Append(nil, binary.LittleEndian, []float32{1, 0, inf, -inf, nan, 200, 1e30})
	f.Add(float32(-3), float32(0.01), float32(0.15), float32(12), ranges)
	f.Add(float32(3e38), float32(-3e38), -inf, inf, ranges)
	f.Fuzz(func(t *testing.T, angleMin, increment, rangeMin, rangeMax float32, data []byte) {
		m := &sensor_msgs.LaserScan{AngleMin: angleMin, AngleIncrement: increment, RangeMin: rangeMin, RangeMax: rangeMax}
		for ; len(data) >= 4; data = data[4:] {
			m.Ranges = append(m.Ranges, math.Float32frombits(binary.LittleEndian.Uint32(data)))
		}
		var s Sweep
		if s.DecodeScan(m, Filter{MinRange: 1, MaxRange: 100, InfIsFree: true}) != nil {
			return
		}
		if len(s.Points)+s.Skipped.Total() != len(m.Ranges) {
			t.Fatalf("%d beams gave %d points and %+v", len(m.Ranges), len(s.Points), s.Skipped)
		}
		for i, p := range slices.Concat(s.Points, s.MaxRangeRays) {
			if r := r3.Norm(tf.Widen(p)); !finite(r) || i < len(s.Points) && (r < 0.999 || r > 100.001) {
				t.Fatalf("got the point %v", p)
			}
		}
	})
}
