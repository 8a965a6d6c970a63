//go:build ros2 && cgo

package ros2

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
	"unsafe"

	"github.com/bluenviron/goroslib/v2/pkg/msg"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/diagnostic_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/rosgraph_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_srvs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/tf2_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/visualization_msgs"
	"github.com/google/go-cmp/cmp"

	"github.com/unis/unis/internal/transport"
	"github.com/unis/unis/rosmsgs"
)

// fill gives every field that ROS 2 has a value of its own, counting up from n.
func fill(v reflect.Value, n *int64) {
	*n++
	switch {
	case v.Type() == reflect.TypeFor[time.Time]():
		v.Set(reflect.ValueOf(time.Unix(*n, *n)))
	case v.Type() == reflect.TypeFor[time.Duration]():
		v.SetInt(-*n * 1_000_000_007)
	case v.Kind() == reflect.Struct:
		for field, value := range v.Fields() {
			if !field.Anonymous && field.Name != "Seq" {
				fill(value, n)
			}
		}
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 3, 3))
		fallthrough
	case v.Kind() == reflect.Array:
		for i := range v.Len() {
			fill(v.Index(i), n)
		}
	case v.Kind() == reflect.String:
		v.SetString(strings.Repeat("é", int(*n%7)))
	case v.Kind() == reflect.Bool:
		v.SetBool(*n%2 == 0)
	default:
		v.Set(reflect.ValueOf(*n).Convert(v.Type()))
	}
}

func roundTrip(t testing.TB, m *messageType, sent any) any {
	message := m.allocate()
	defer m.free(message)
	check(t, m.encode(sent, message))
	return m.decode(message)
}

func mustLoad(t testing.TB, prototype any) *messageType {
	check(t, loadRCL())
	_, m, err := loadMessage(prototype)
	check(t, err)
	return m
}

func TestEveryTypeSurvivesARoundTrip(t *testing.T) {
	var types []*messageType
	for _, prototype := range []any{
		new(sensor_msgs.Image), new(sensor_msgs.CameraInfo),
		new(sensor_msgs.PointCloud2), new(sensor_msgs.LaserScan), new(sensor_msgs.NavSatFix), new(tf2_msgs.TFMessage),
		new(nav_msgs.OccupancyGrid), new(nav_msgs.Odometry), new(visualization_msgs.MarkerArray),
		new(diagnostic_msgs.DiagnosticArray), new(rosgraph_msgs.Clock), new(log), new(parameterEvent),
	} {
		types = append(types, mustLoad(t, prototype))
	}
	for _, prototype := range []any{
		new(rosmsgs.Knn), new(rosmsgs.Radius), new(rosmsgs.BatchSearch), new(rosmsgs.NearbyFixes), new(rosmsgs.Clearance),
		new(rosmsgs.CheckPath), new(rosmsgs.Simplify), new(rosmsgs.ClearBox), new(rosmsgs.MapFile), new(std_srvs.Trigger),
	} {
		_, request, reply, err := loadService(prototype)
		check(t, err)
		types = append(types, request, reply)
	}
	for _, m := range types {
		empty, full := reflect.New(m.goType), reflect.New(m.goType)
		fill(full.Elem(), new(int64))
		for _, sent := range []any{empty.Interface(), full.Interface()} {
			if diff := cmp.Diff(sent, roundTrip(t, m, sent)); diff != "" {
				t.Errorf("%v changed:\n%s", m.goType, diff)
			}
		}
	}
}

func TestStringsThatWouldBreakAClientAreMended(t *testing.T) {
	got := roundTrip(t, mustLoad(t, new(std_msgs.String)), &std_msgs.String{Data: "a\x00b\xffc"}).(*std_msgs.String).Data
	if want := "a\uFFFDb\uFFFDc"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMismatchedTypesAreRefused(t *testing.T) {
	check(t, loadRCL())
	type point struct {
		msg.Package `ros:"geometry_msgs"`
		X           float32
	}
	type vector3 struct {
		msg.Package `ros:"geometry_msgs"`
		W           float64
	}
	type navSatFix struct {
		msg.Package        `ros:"sensor_msgs"`
		PositionCovariance [10]float64
	}
	type band struct {
		msg.Package `ros:"absent_msgs"`
	}
	for want, prototype := range map[string]any{
		"field x: its type does not fit float32": new(point),
		"no field for vector3.W":                 new(vector3),
		"its array does not fit [10]float64":     new(navSatFix),
		"no ROS 2 package absent_msgs":           new(band),
	} {
		if _, _, err := loadMessage(prototype); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%T gave %v, want %q", prototype, err, want)
		}
	}
	if err := mustLoad(t, new(std_msgs.String)).encode(new(std_msgs.Bool), nil); err == nil {
		t.Error("a Bool was encoded as a String")
	}
}

func TestAnotherReleaseOfRCLIsRefused(t *testing.T) {
	manifest := filepath.Join(t.TempDir(), "package.xml")
	check(t, checkRelease(9, manifest))
	check(t, os.WriteFile(manifest, []byte("<name>rcl</name><version>5.3.9</version>"), 0o644))
	check(t, checkRelease(5, manifest))
	if err := checkRelease(9, manifest); err == nil {
		t.Error("Jazzy's headers were let run on Humble")
	}
}

func TestTheBytesOfLargeCloudsAndImagesAreNotCopied(t *testing.T) {
	data := bytes.Repeat([]byte("0123456789"), 10_000)
	for _, sent := range []any{&sensor_msgs.PointCloud2{Width: 7, Data: data, IsDense: true}, &sensor_msgs.Image{Step: 7, Data: data}} {
		m := mustLoad(t, sent)
		message := m.allocate()
		check(t, m.encode(sent, message))
		original := (*sequence)(unsafe.Add(message, m.bulk.cOffset)).data
		got := m.decodeWithLoan(message)
		m.free(message)
		lent := reflect.ValueOf(got).Elem().FieldByName("Data")
		if !reflect.DeepEqual(sent, got) || lent.UnsafePointer() != original {
			t.Errorf("a %T was changed or copied", sent)
		}
		transport.Recycle(lent.Bytes())
	}
}
