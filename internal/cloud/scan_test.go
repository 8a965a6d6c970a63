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
		"at range_max":           {12, usual, Sweep{Points: at(12)}},
		"fault":                  {nan, free, Sweep{Skipped: Skipped{NotFinite: 1}}},
		"too close":              {-inf, free, Sweep{Skipped: Skipped{TooNear: 1}}},
		"below range_min":        {0.2, free, Sweep{Skipped: Skipped{TooNear: 1}}},
		"above range_max":        {13, free, Sweep{Skipped: Skipped{TooFar: 1}}},
		"no return":              {inf, usual, Sweep{Skipped: Skipped{NotFinite: 1}}},
		"no return, inf_is_free": {inf, free, Sweep{Beyond: at(12), Skipped: Skipped{NotFinite: 1}}},
		"below min_range":        {0.5, Filter{MinRange: 1, MaxRange: 5}, Sweep{Skipped: Skipped{TooNear: 1}}},
		"above max_range":        {6, Filter{MinRange: 1, MaxRange: 5}, Sweep{Beyond: at(6), Skipped: Skipped{TooFar: 1}}},
	} {
		t.Run(name, func(t *testing.T) { wantSweep(t, scanned(t, scanOf(c.measured), c.filter), c.want) })
	}
}

func TestAScanWithoutLimitsOfItsOwn(t *testing.T) {
	m := scanOf(inf, 0, 1e30)
	m.RangeMin, m.RangeMax = 0, inf
	wantSweep(t, scanned(t, m, Filter{MaxRange: 30, InfIsFree: true}),
		Sweep{Beyond: [][3]float32{{30, 0, 0}}, Skipped: Skipped{NotFinite: 1, TooNear: 1, TooFar: 1}})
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
		for i, p := range slices.Concat(s.Points, s.Beyond) {
			if r := r3.Norm(tf.Widen(p)); !finite(r) || i < len(s.Points) && (r < 0.999 || r > 100.001) {
				t.Fatalf("got the point %v", p)
			}
		}
	})
}
