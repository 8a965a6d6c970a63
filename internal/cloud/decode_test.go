package cloud

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

var (
	usual = Filter{MinRange: 0.1, MaxRange: 100}
	nan   = float32(math.NaN())
	inf   = float32(math.Inf(1))
)

func wantSweep(t *testing.T, got, want Sweep) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.EquateApprox(0, 1e-6),
		cmpopts.IgnoreUnexported(Sweep{}), cmpopts.IgnoreFields(Sweep{}, "Sight")); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
}

func decoded(t *testing.T, m *sensor_msgs.PointCloud2, f Filter) Sweep {
	t.Helper()
	var s Sweep
	if err := s.DecodeCloud(m, f); err != nil {
		t.Fatal(err)
	}
	return s
}

func wantRefusal(t *testing.T, s Sweep, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got %v, want an error with %q", err, text)
	}
	wantSweep(t, s, Sweep{})
}

func TestDriverLayouts(t *testing.T) {
	for _, c := range []struct {
		driver, fields string
		step, width    int
		missing        [3]float32
	}{
		{"Velodyne", "intensity:f32:12 ring:u16:16 time:f32:18", 22, 12, [3]float32{nan, nan, nan}},
		{"Ouster", "intensity:f32:16 t:u32:20 reflectivity:u16:24 ring:u16:26 ambient:u16:28 range:u32:32", 48, 4, [3]float32{}},
		{"Livox", "intensity:f32:12 tag:u8:16 line:u8:17 timestamp:f64:18", 26, 12, [3]float32{}},
		{"Hesai", "intensity:f32:12 ring:u16:16 timestamp:f64:18", 26, 12, [3]float32{}},
		{"RoboSense", "intensity:f32:12", 16, 3, [3]float32{nan, nan, nan}},
		{"RoboSense XYZIRT", "intensity:f32:12 ring:u16:16 timestamp:f64:18", 26, 4, [3]float32{nan, nan, nan}},
		{"LSLidar C16", "intensity:f32:16 ring:u16:20 time:f32:24", 32, 12, [3]float32{}},
		{"LSLidar N10", "intensity:u8:16 timestamp:f64:24", 32, 12, [3]float32{}},
		{"RealSense", "", 16, 12, [3]float32{}},
		{"RealSense textured", "rgb:f32:16", 20, 4, [3]float32{}},
		{"Astra", "", 16, 4, [3]float32{nan, nan, nan}},
		{"Astra coloured", "rgb:f32:16", 32, 4, [3]float32{nan, nan, nan}},
	} {
		t.Run(c.driver, func(t *testing.T) {
			points := counting(12)
			points[0] = c.missing
			m := shape{fields: xyz + " " + c.fields, step: c.step, width: c.width}.cloud(t, points)
			got := decoded(t, m, usual)
			if got.Skipped.Total() != 1 {
				t.Errorf("skipped %+v, want the one missing return", got.Skipped)
			}
			wantSweep(t, got, Sweep{Points: points[1:], Skipped: got.Skipped})
		})
	}
}

func TestEveryNumericTypeInBothByteOrders(t *testing.T) {
	for name := range datatypes {
		for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
			t.Run(fmt.Sprint(name, order), func(t *testing.T) {
				points := [][3]float32{{1, 2, 3}, {-128, 127, -1}}
				if name[0] == 'u' {
					points[1] = [3]float32{255, 128, 0}
				}
				fields := strings.ReplaceAll("z:T:1 intensity:u8:0 x:T:18 y:T:9", "T", name)
				m := shape{fields: fields, step: 27, order: order}.cloud(t, points)
				wantSweep(t, decoded(t, m, Filter{MaxRange: 1000}), Sweep{Points: points})
			})
		}
	}
}

func TestUnusualButValidLayouts(t *testing.T) {
	for name, s := range map[string]shape{
		"mixed types":             {fields: "x:f64:0 y:i16:8 z:f32:10", step: 14},
		"x, y and z not first":    {fields: "rgb:u8:0 x:f32:1 y:f32:5 z:f32:9", step: 13, width: 4},
		"float32 out of order":    {fields: "x:f32:8 y:f32:4 z:f32:0", step: 12},
		"big-endian float32":      {fields: xyz, step: 12, order: binary.BigEndian},
		"capital names":           {fields: "X:f32:0 Y:f32:4 Z:f32:8", step: 12},
		"lower case wins":         {fields: "X:f32:12 " + xyz, step: 16},
		"spare bytes in each row": {fields: xyz, step: 16, width: 4, padding: 8},
		"the same in float64":     {fields: "x:f64:0 y:f64:8 z:f64:16", step: 24, width: 4, padding: 13},
		"rows padded by a point":  {fields: xyz, step: 12, width: 4, padding: 12},
	} {
		t.Run(name, func(t *testing.T) {
			wantSweep(t, decoded(t, s.cloud(t, counting(12)), usual), Sweep{Points: counting(12)})
		})
	}
}

func TestAWrongRowStepIsWorkedAround(t *testing.T) {
	for _, width := range []int{12, 4} {
		for _, rowStep := range []uint32{0, 7, 12 * 16, 9999, math.MaxUint32} {
			m := shape{fields: xyz, step: 16, width: width}.cloud(t, counting(12))
			m.RowStep = rowStep
			wantSweep(t, decoded(t, m, usual), Sweep{Points: counting(12)})
		}
	}
}

func TestOneRowNeedsNoStrideEvenWithBytesToSpare(t *testing.T) {
	m := shape{fields: xyz, step: 16, padding: 40}.cloud(t, counting(12))
	m.RowStep = 0
	wantSweep(t, decoded(t, m, usual), Sweep{Points: counting(12)})
}

func TestABrokenCloudIsRefusedWithItsCause(t *testing.T) {
	type message = sensor_msgs.PointCloud2
	var s Sweep
	for text, spoil := range map[string]func(m *message){
		"no field z":                      func(m *message) { m.Fields = m.Fields[:2] },
		"z ends at byte 17, beyond":       func(m *message) { m.Fields[2].Offset = 13 },
		"y ends at byte 4294967299":       func(m *message) { m.Fields[1].Offset = math.MaxUint32 },
		"beyond point_step 0":             func(m *message) { m.PointStep = 0 },
		"x has datatype 0":                func(m *message) { m.Fields[0].Datatype = 0 },
		"x and y overlap":                 func(m *message) { m.Fields[1].Offset = 3 },
		"191 bytes of data, but 4 x 3":    func(m *message) { m.Data = m.Data[:191] },
		"191 bytes of data, but 12 x 1":   func(m *message) { m.Data, m.Width, m.Height = m.Data[:191], 12, 1 },
		"(row_step is 0)":                 func(m *message) { m.Data, m.RowStep = append(m.Data, 0), 0 },
		"height 0":                        func(m *message) { m.Height = 0 },
		"65536 x 65536 points are over":   func(m *message) { m.Width, m.Height = 1<<16, 1<<16 },
		"2000 fields are over the limit":  func(m *message) { m.Fields = make([]sensor_msgs.PointField, 2000) },
		"with point_step 4294967295 take": func(m *message) { m.PointStep = math.MaxUint32 },
	} {
		t.Run(text, func(t *testing.T) {
			m := shape{fields: xyz, step: 16, width: 4}.cloud(t, counting(12))
			if err := s.DecodeCloud(m, usual); err != nil || len(s.Points) != 12 {
				t.Fatalf("the good cloud gave %d points and %v", len(s.Points), err)
			}
			spoil(m)
			err := s.DecodeCloud(m, usual)
			wantRefusal(t, s, err, text)
		})
	}
}

func TestAnEmptyCloudNeedsNoFields(t *testing.T) {
	for _, m := range []*sensor_msgs.PointCloud2{{}, {Height: 1}, {Height: math.MaxUint32}} {
		wantSweep(t, decoded(t, m, usual), Sweep{})
	}
}

func TestEveryPointIsCheckedThoughTheCloudClaimsToBeDense(t *testing.T) {
	points := [][3]float32{
		{0, 0, 0}, {0, 0.25, 0}, {0.5, 0, 0}, {3, 0, 4}, {0, 6, 0},
		{1e30, 0, 0}, {1, nan, 1}, {inf, 0, 0}, {0, 0, -inf},
	}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		m := shape{fields: xyz, step: 12, order: order}.cloud(t, points)
		wantSweep(t, decoded(t, m, Filter{MinRange: 0.5, MaxRange: 5}), Sweep{
			Points: points[2:4], MaxRangeRays: points[4:5], TooNear: points[1:2], Skipped: Skipped{NotFinite: 3, TooNear: 2, TooFar: 2},
		})
		wantSweep(t, decoded(t, m, Filter{MaxRange: math.Inf(1)}), Sweep{
			Points: points[:5], Skipped: Skipped{NotFinite: 3, TooFar: 1},
		})
	}
}

func TestRangesInAMovedCloudCountFromItsSensor(t *testing.T) {
	points := [][3]float32{{10, 2, 0}, {10.5, 0, 0}, {0, 0, 0}, {0.5, 0, 0}, {10, -30, 0}}
	m, sensor := shape{fields: xyz, step: 12}.cloud(t, points), tf.FromRPY(r3.Vec{X: 10}, 0, 0, math.Pi/2)
	skipped := Skipped{TooNear: 2, TooFar: 1}
	wantSweep(t, decoded(t, m, Filter{MinRange: 1, MaxRange: 20, Centre: sensor.Translation}), Sweep{
		Points: [][3]float32{points[0], points[3]}, MaxRangeRays: points[4:], TooNear: points[1:2], Skipped: skipped,
	})
	wantSweep(t, decoded(t, m, Filter{MinRange: 1, MaxRange: 20, Viewpoint: &sensor}), Sweep{
		Points: [][3]float32{{2, 0, 0}, {0, 9.5, 0}}, MaxRangeRays: [][3]float32{{-30, 0, 0}}, TooNear: [][3]float32{{0, -0.5, 0}}, Skipped: skipped,
	})
}

func TestMapSizedCoordinatesKeepTheirPrecision(t *testing.T) {
	points := []r3.Vec{{X: 9e8}, {}}
	for i := range 200 {
		points = append(points, r3.Vec{X: 500_000.001, Y: 4_000_000 + 0.05*float64(i), Z: 12})
	}
	m := packed(Layout{Wide: true}, points)
	s := decoded(t, m, Filter{MaxRange: 1e9})
	r, err := NewReader(m)
	if err != nil {
		t.Fatal(err)
	}
	for i := 2; i < len(points); i++ {
		stored := r3.Add(s.Origin, tf.Widen(s.Points[i]))
		if r3.Norm(r3.Sub(stored, points[i])) > 1e-6 || r.At(i) != points[i] {
			t.Fatalf("%v was stored as %v and read as %v", points[i], stored, r.At(i))
		}
	}
}

func TestDecodingAgainAllocatesNothing(t *testing.T) {
	var s Sweep
	for _, m := range []*sensor_msgs.PointCloud2{
		shape{fields: xyz, step: 16}.cloud(t, counting(500)),
		shape{fields: "x:f64:0 y:f64:8 z:i32:16", step: 20}.cloud(t, counting(500)),
	} {
		if n := testing.AllocsPerRun(5, func() { _ = s.DecodeCloud(m, usual) }); n != 0 || len(s.MaxRangeRays) == 0 {
			t.Errorf("%v allocations with %d points beyond range", n, len(s.MaxRangeRays))
		}
	}
}

// FuzzDecodeCloud holds both ways of decoding to what the Reader gives.
func FuzzDecodeCloud(f *testing.F) {
	data := shape{fields: xyz, step: 16}.cloud(f, counting(12)).Data
	f.Add(uint32(4), uint32(3), uint32(16), uint32(64), []byte{0, 7, 4, 7, 8, 7}, false, data)
	f.Add(uint32(2), uint32(2), uint32(30), uint32(70), []byte{9, 8, 0, 10, 20, 3}, true, data)
	f.Add(uint32(5), uint32(1), uint32(13), uint32(0), []byte{1, 7, 5, 7, 9, 7}, false, bytes.Repeat([]byte{255}, 65))
	f.Fuzz(func(t *testing.T, width, height, step, rowStep uint32, fields []byte, bigEndian bool, data []byte) {
		m := &sensor_msgs.PointCloud2{Width: width, Height: height, PointStep: step, RowStep: rowStep, IsBigendian: bigEndian, Data: data}
		for i := 0; i+1 < len(fields); i += 2 {
			m.Fields = append(m.Fields, sensor_msgs.PointField{Name: string("xyzX"[i/2%4]), Offset: uint32(fields[i]), Datatype: fields[i+1]})
		}
		var s Sweep
		if s.DecodeCloud(m, usual) != nil {
			return
		}
		r, _ := NewReader(m)
		var want [][3]float32
		for i := range r.Len() {
			if p := r.At(i); r3.Norm(p) >= usual.MinRange && r3.Norm(p) <= usual.MaxRange {
				want = append(want, [3]float32{float32(p.X), float32(p.Y), float32(p.Z)})
			}
		}
		wantSweep(t, Sweep{Points: s.Points}, Sweep{Points: want})
		if len(s.Points)+s.Skipped.Total() != r.Len() || r.Len() > len(data) {
			t.Fatalf("%d bytes gave %d points: %d kept and %+v", len(data), r.Len(), len(s.Points), s.Skipped)
		}
	})
}
