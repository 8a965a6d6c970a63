package cloud

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"

	"github.com/unis/unis/spatial"
)

var pooling = Filter{MinRange: 0.1, MaxRange: 100, Spacing: 0.05}

// room is what a camera 0.2 m above a floor sees: a wall with a window, a pole one pixel
// wide, and a speck.
func room(width, height int, focal float32) (depths []float32, points [][3]float32) {
	for i := range width * height {
		column, row := i%width, i/width
		right, down := (float32(column)-float32(width-1)/2)/focal, (float32(row)-float32(height-1)/2)/focal
		z := float32(3)
		switch {
		case column == 101:
			z = 1
		case column == 50 && row == 50:
			z = 2
		case column > 150 && column < 200 && row > 10 && row < 60:
			z = nan
		}
		if down > 0 {
			z = min(z, 0.2/down)
		}
		depths, points = append(depths, z), append(points, [3]float32{right * z, down * z, z})
	}
	return depths, points
}

func isMissing(p [3]float32) bool { return math.IsNaN(float64(p[2])) }

// wantCovered checks that each of all the points has a pooled one close by.
func wantCovered(t *testing.T, all, pooled [][3]float32) {
	t.Helper()
	tree, items := spatial.New[[3]float32](spatial.Config{}), make([]spatial.Item[[3]float32], len(pooled))
	for i, p := range pooled {
		items[i] = spatial.Item[[3]float32]{Point: p, ID: uint32(i)}
	}
	if err := tree.Insert(items); err != nil {
		t.Fatal(err)
	}
	var found []spatial.Neighbor[[3]float32]
	for _, p := range all {
		// The floor is seen at so flat an angle that one row lies 9 cm behind the next.
		if found = tree.Nearest(found[:0], p, spatial.Query{K: 1}); found[0].Distance > 0.1 {
			t.Fatalf("the kept point nearest to %v is %.3f m away", p, found[0].Distance)
		}
	}
}

func TestACameraIsPooledInEveryFormAndLosesNothing(t *testing.T) {
	const width, height, focal = 250, 150, 500
	depths, points := room(width, height, focal)
	returns := slices.DeleteFunc(slices.Clone(points), isMissing)
	turned := slices.Clone(points)
	for i, p := range turned {
		turned[i] = [3]float32{p[2], -p[0], -p[1]}
	}
	var none std_msgs.Header
	for name, decode := range map[string]func(Filter) Sweep{
		"image": func(f Filter) Sweep {
			return imaged(t, imageOf(depths, width, 0, binary.LittleEndian), infoOf(width, height, focal), f)
		},
		"organised cloud":     func(f Filter) Sweep { return decoded(t, PackRows(none, points, width), f) },
		"with x forward":      func(f Filter) Sweep { return decoded(t, PackRows(none, turned, width), f) },
		"without empty rays":  func(f Filter) Sweep { return decoded(t, Pack(none, returns), f) },
		"one row, with holes": func(f Filter) Sweep { return decoded(t, Pack(none, points), f) },
	} {
		t.Run(name, func(t *testing.T) {
			all, sweep := decode(usual).Points, decode(pooling)
			pooled, inWindow := sweep.Points, 0
			for _, d := range sweep.NoReturn {
				if name == "with x forward" {
					d = [3]float32{-d[1], -d[2], d[0]}
				}
				// The raster of a cloud of one row has an empty margin, outside the image.
				column, row := int(d[0]/d[2]*focal+width/2), int(d[1]/d[2]*focal+height/2)
				if column > 0 && column < width && row > 0 && row < height {
					if inWindow++; !isMissing(points[row*width+column]) {
						t.Errorf("the pixel (%d, %d) is said to be empty", column, row)
					}
				}
			}
			if inWindow < 25 {
				t.Errorf("only %d empty rays go through the window", inWindow)
			}
			if len(all) != len(returns) || len(pooled) > len(all)/8 {
				t.Errorf("%d returns gave %d points, and %d when pooled", len(returns), len(all), len(pooled))
			}
			wantCovered(t, all, pooled)
		})
	}
}

func TestACloudThatIsNoCamerasKeepsEveryPoint(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	ahead, lidar := make([][3]float32, leastPooled), make([][3]float32, leastPooled)
	for i := range ahead {
		ahead[i] = [3]float32{random.Float32(), random.Float32(), 2}
		sin, cos := math.Sincos(2 * math.Pi * float64(i%2048) / 2048)
		lidar[i] = [3]float32{float32(cos), float32(sin), float32(i/2048) / 500}
	}
	var none std_msgs.Header
	for _, m := range []*sensor_msgs.PointCloud2{Pack(none, ahead), PackRows(none, ahead, 256), Pack(none, lidar), PackRows(none, lidar, 2048)} {
		if got := len(decoded(t, m, pooling).Points); got != leastPooled {
			t.Errorf("%d x %d points became %d", m.Width, m.Height, got)
		}
	}
}

func TestPoolingAgainAllocatesNothing(t *testing.T) {
	depths, points := room(250, 150, 500)
	image, info := imageOf(depths, 250, 0, binary.LittleEndian), infoOf(250, 150, 500)
	rows, row := PackRows(std_msgs.Header{}, points, 250), Pack(std_msgs.Header{}, points)
	var s Sweep
	if n := testing.AllocsPerRun(2, func() {
		_, _, _ = s.DecodeDepth(image, info, pooling), s.DecodeCloud(rows, pooling), s.DecodeCloud(row, pooling)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

// FuzzPoolCloud spoils a camera's cloud, which is too large for the fuzzer to find by itself.
func FuzzPoolCloud(f *testing.F) {
	_, points := room(256, 128, 500)
	junk, _ := binary.Append(nil, binary.LittleEndian, []float32{1e30, 0, 1e-30, inf, -inf, nan, 0, 0, -1})
	f.Add(uint8(8), uint32(1200), junk)
	f.Add(uint8(15), uint32(1200), junk)
	f.Fuzz(func(t *testing.T, widthBits uint8, at uint32, junk []byte) {
		m := PackRows(std_msgs.Header{}, points, 1<<(widthBits%16))
		copy(m.Data[int(at)%len(m.Data):], junk)
		for _, p := range decoded(t, m, pooling).Points {
			if squared := p[0]*p[0] + p[1]*p[1] + p[2]*p[2]; !(squared > 0.0099 && squared < 10001) {
				t.Fatalf("got the point %v", p)
			}
		}
	})
}

func BenchmarkCamera(b *testing.B) {
	depths, points := room(640, 480, 570)
	millimetres := make([]uint16, len(depths))
	for i, z := range depths {
		if z > 0 {
			millimetres[i] = uint16(1000 * z)
		}
	}
	image, info := imageOf(millimetres, 640, 0, binary.LittleEndian), infoOf(640, 480, 570)
	rows := shape{fields: xyz, step: 16, width: 640}.cloud(b, points)
	row := shape{fields: xyz, step: 16}.cloud(b, slices.DeleteFunc(points, isMissing))
	var s Sweep
	for name, decode := range map[string]func() error{
		"image":    func() error { return s.DecodeDepth(image, info, pooling) },
		"cloud":    func() error { return s.DecodeCloud(rows, pooling) },
		"one-row":  func() error { return s.DecodeCloud(row, pooling) },
		"unpooled": func() error { return s.DecodeCloud(rows, usual) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := decode(); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(len(s.Points)), "points")
		})
	}
}
