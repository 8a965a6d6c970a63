package cloud

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

func infoOf(width, height uint32, focal float64) *sensor_msgs.CameraInfo {
	cx, cy := float64(width-1)/2, float64(height-1)/2
	return &sensor_msgs.CameraInfo{Width: width, Height: height, P: [12]float64{0: focal, 2: cx, 5: focal, 6: cy, 10: 1}}
}

// imageOf lays out pixels of type uint16 or float32, with some spare bytes after each row.
func imageOf[T uint16 | float32](pixels []T, width, padding int, order binary.ByteOrder) *sensor_msgs.Image {
	m := &sensor_msgs.Image{Width: uint32(width), Height: uint32(len(pixels) / width), Encoding: "16UC1"}
	if binary.Size(pixels[0]) == 4 {
		m.Encoding = "32FC1"
	}
	if order == binary.BigEndian {
		m.IsBigendian = 1
	}
	for row := range slices.Chunk(pixels, width) {
		m.Data, _ = binary.Append(m.Data, order, row)
		m.Data = append(m.Data, slices.Repeat([]byte{0x41}, padding)...)
	}
	m.Step = uint32(len(m.Data)) / m.Height
	return m
}

func imaged(tb testing.TB, m *sensor_msgs.Image, info *sensor_msgs.CameraInfo, f Filter) Sweep {
	tb.Helper()
	var s Sweep
	if err := s.DecodeDepth(m, info, f); err != nil {
		tb.Fatal(err)
	}
	return s
}

func TestBothEncodingsInBothByteOrders(t *testing.T) {
	want := Sweep{Points: [][3]float32{{-0.25, -0.25, 1}, {-0.5, 0.5, 2}, {1, 1, 4}}, NoReturn: [][3]float32{{0.25, -0.25, 1}}, Skipped: Skipped{NotFinite: 1}}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for padding := range 2 {
			for _, m := range []*sensor_msgs.Image{
				imageOf([]uint16{1000, 0, 2000, 4000}, 2, padding, order), imageOf([]float32{1, nan, 2, 4}, 2, padding, order),
			} {
				t.Run(fmt.Sprint(m.Encoding, order, padding), func(t *testing.T) { wantSweep(t, imaged(t, m, infoOf(2, 2, 2), usual), want) })
			}
		}
	}
}

func TestDepthsMeanWhatREP118Says(t *testing.T) {
	ahead := func(z float32) [][3]float32 { return [][3]float32{{0, 0, z}} }
	f, free := Filter{MinRange: 0.5, MaxRange: 4}, Filter{MaxRange: 4, InfIsFree: true}
	for _, c := range []struct {
		depth  float32
		filter Filter
		want   Sweep
		sight  Sight
	}{
		{0, free, Sweep{Skipped: Skipped{NotFinite: 1}}, Blind},
		{nan, free, Sweep{Skipped: Skipped{NotFinite: 1}}, Blind},
		{-inf, free, Sweep{TooNear: ahead(touching), Skipped: Skipped{TooNear: 1}}, Blind},
		{0.25, f, Sweep{TooNear: ahead(0.25), Skipped: Skipped{TooNear: 1}}, Blind},
		{5, f, Sweep{MaxRangeRays: ahead(5), Skipped: Skipped{TooFar: 1}}, Returns},
		{inf, f, Sweep{NoReturn: ahead(1), Skipped: Skipped{NotFinite: 1}}, Open},
		{inf, free, Sweep{MaxRangeRays: ahead(4), Skipped: Skipped{NotFinite: 1}}, Open},
		{80, usual, Sweep{Points: ahead(80)}, Returns},
	} {
		t.Run(fmt.Sprint(c.depth), func(t *testing.T) {
			got := imaged(t, imageOf([]float32{c.depth}, 1, 0, binary.LittleEndian), infoOf(1, 1, 500), c.filter)
			if wantSweep(t, got, c.want); got.Sight != c.sight {
				t.Errorf("got sight %d, want %d", got.Sight, c.sight)
			}
		})
	}
}

func TestCameraInfoWithBinningARegionOrOnlyK(t *testing.T) {
	m := imageOf([]uint16{0, 2000}, 2, 0, binary.LittleEndian)
	info := &sensor_msgs.CameraInfo{
		Width: 640, Height: 480, K: [9]float64{0: 500, 2: 320, 4: 400, 5: 240, 8: 1}, BinningX: 2, BinningY: 4,
		Roi: sensor_msgs.RegionOfInterest{XOffset: 418, YOffset: 40, Width: 4, Height: 4},
	}
	wantSweep(t, imaged(t, m, info, usual), Sweep{Points: [][3]float32{{0.4, -1, 2}}, Skipped: Skipped{NotFinite: 1}})
}

func TestABrokenImageIsRefusedWithItsCause(t *testing.T) {
	type image = sensor_msgs.Image
	type info = sensor_msgs.CameraInfo
	for text, spoil := range map[string]func(*image, *info){
		`encoding is "rgb8"`:                            func(m *image, _ *info) { m.Encoding = "rgb8" },
		"7 bytes of data, but 2 x 2":                    func(m *image, _ *info) { m.Data = m.Data[:7] },
		"over the limit":                                func(m *image, _ *info) { m.Width = math.MaxUint32 },
		"for 640 x 480 pixels, but the image has 2 x 2": func(_ *image, i *info) { *i = *infoOf(640, 480, 500) },
		"focal lengths 0 and 0":                         func(_ *image, i *info) { i.P = [12]float64{} },
		"centre (NaN":                                   func(_ *image, i *info) { i.P[2] = math.NaN() },
	} {
		t.Run(text, func(t *testing.T) {
			m, i := imageOf([]uint16{1000, 1000, 1000, 1000}, 2, 0, binary.LittleEndian), infoOf(2, 2, 500)
			s := imaged(t, m, i, usual)
			spoil(m, i)
			err := s.DecodeDepth(m, i, usual)
			wantRefusal(t, s, err, text)
		})
	}
}

func FuzzDecodeDepth(f *testing.F) {
	pixels, _ := binary.Append(nil, binary.LittleEndian, []float32{1, 0, inf, -inf, nan, 200, 1e30, 1.01})
	f.Add(uint32(4), uint32(2), uint32(16), true, false, 500.0, 2.0, uint32(0), pixels)
	f.Add(uint32(3), uint32(4), uint32(7), false, true, 1.0, -1e9, uint32(2), pixels)
	f.Fuzz(func(t *testing.T, width, height, step uint32, float, bigEndian bool, focal, centre float64, binning uint32, data []byte) {
		m := &sensor_msgs.Image{Width: width, Height: height, Step: step, Encoding: "16UC1", Data: data}
		if float {
			m.Encoding = "32FC1"
		}
		if bigEndian {
			m.IsBigendian = 1
		}
		info := infoOf(width*max(binning, 1), height, focal)
		info.P[2], info.BinningX = centre, binning
		var all, pooled Sweep
		if all.DecodeDepth(m, info, usual) != nil {
			return
		}
		if len(all.Points)+all.Skipped.Total() != int(width*height) {
			t.Fatalf("%d x %d pixels gave %d points and %+v", width, height, len(all.Points), all.Skipped)
		}
		if err := pooled.DecodeDepth(m, info, pooling); err != nil {
			t.Fatal(err)
		}
		for _, p := range pooled.Points {
			if r := r3.Norm(tf.Widen(p)); r < 0.099 || r > 100.001 || !slices.Contains(all.Points, p) {
				t.Fatalf("got the point %v", p)
			}
		}
	})
}
