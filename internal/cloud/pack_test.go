package cloud

import (
	"encoding/binary"
	"testing"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// packed gives every point the extra value 7.
func packed(l Layout, points []r3.Vec) *sensor_msgs.PointCloud2 {
	p := NewPacker(std_msgs.Header{}, l, 1)
	for _, point := range points {
		p.Add(point, 7)
	}
	return p.Cloud()
}

func TestPackerWritesEachLayout(t *testing.T) {
	const wide = "x:f64:0 y:f64:8 z:f64:16"
	for layout, c := range map[Layout]struct {
		shape shape
		extra any
	}{
		{}:                                   {shape{fields: xyz, step: 12}, []byte{}},
		{Wide: true}:                         {shape{fields: wide, step: 24}, []byte{}},
		{Extra: "distance"}:                  {shape{fields: xyz + " distance:f32:12", step: 16}, float32(7)},
		{Extra: "count", ExtraIsCount: true}: {shape{fields: xyz + " count:u32:12", step: 16}, uint32(7)},
		{Wide: true, Extra: "distance"}:      {shape{fields: wide + " distance:f32:24", step: 28}, float32(7)},
	} {
		points := counting(2)
		want := c.shape.cloud(t, points)
		for i := range want.Fields {
			want.Fields[i].Count = 1
		}
		for i := range points {
			if _, err := binary.Encode(want.Data[(i+1)*c.shape.step-binary.Size(c.extra):], binary.LittleEndian, c.extra); err != nil {
				t.Fatal(err)
			}
		}
		if diff := cmp.Diff(want, packed(layout, []r3.Vec{tf.Widen(points[0]), tf.Widen(points[1])})); diff != "" {
			t.Errorf("%+v (-want +got):\n%s", layout, diff)
		}
	}
}

func TestPackRowsKeepsTheImageAndOwnsUpToNaN(t *testing.T) {
	points := append(counting(5), [3]float32{nan, nan, nan})
	m := PackRows(std_msgs.Header{FrameId: "camera"}, points, 3)
	if m.Header.FrameId != "camera" || m.Width != 3 || m.Height != 2 || m.RowStep != 36 || m.IsDense {
		t.Errorf("got %+v", m)
	}
	wantSweep(t, decoded(t, m, usual), Sweep{Points: points[:5], Skipped: Skipped{NotFinite: 1}})
}

func TestAnEmptyCloudStillDescribesItsFields(t *testing.T) {
	if m := Pack(std_msgs.Header{}, nil); len(m.Fields) != 3 || m.Width != 0 || m.Height != 1 || m.PointStep != 12 {
		t.Errorf("got %+v", m)
	}
}
