package main

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/rosgraph_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/tf2_msgs"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/node/memconn"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

func transformOf(link geometry_msgs.TransformStamped) tf.Transform {
	at, q := link.Transform.Translation, link.Transform.Rotation
	return tf.Transform{Translation: r3.Vec{X: at.X, Y: at.Y, Z: at.Z}, Rotation: quat.Number{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z}}
}

func TestDepthImageAndItsInfoGiveTheCloud(t *testing.T) {
	with(t, map[string]any{"rough": true, "camera_width": int64(32)}, func(t *testing.T, conn *memconn.Conn) {
		forms := []string{"camera/depth/points", "camera/depth/image_raw"}
		if got := published(conn, forms...); !slices.Equal(got, []int{10, 0}) {
			t.Errorf("with no reader, clouds and images come at %v a second", got)
		}
		conn.Topic(forms[1]).Listen()
		if got := published(conn, forms...); !slices.Equal(got, []int{0, 10}) {
			t.Errorf("with a reader of images, they come at %v a second", got)
		}
		conn.Topic(forms[0]).Listen()
		time.Sleep(time.Second)
		image, info := last[sensor_msgs.Image](conn, "camera/depth/image_raw"), last[sensor_msgs.CameraInfo](conn, "camera/depth/camera_info")
		points := last[sensor_msgs.PointCloud2](conn, "camera/depth/points")
		if image.Header != points.Header || info.Header != points.Header || image.Encoding != "16UC1" || info.Width != 32 || info.Height != 24 {
			t.Fatalf("the image is %v in %s, and its info %+v", image.Header, image.Encoding, info)
		}
		holes := 0
		for i := range 32 * 24 {
			depth := float64(binary.LittleEndian.Uint16(image.Data[2*i:])) / 1000
			if depth == 0 {
				holes++
			}
			for axis, got := range []float64{(float64(i%32) - info.K[2]) / info.K[0] * depth, (float64(i/32) - info.K[5]) / info.K[4] * depth, depth} {
				want := float64(math.Float32frombits(binary.LittleEndian.Uint32(points.Data[i*int(points.PointStep)+4*axis:])))
				if math.IsNaN(want) != (depth == 0) || math.Abs(got-want) > 0.001 {
					t.Fatalf("pixel %d gives %v on axis %d, and the cloud %v", i, got, axis, want)
				}
			}
		}
		if holes == 0 || holes > 200 {
			t.Errorf("%d pixels have no depth", holes)
		}
	})
}

func TestMapHoldsWhatTheLidarWouldSee(t *testing.T) {
	with(t, map[string]any{"map": true, "camera_rate": 0.0}, func(t *testing.T, conn *memconn.Conn) {
		grid := last[nav_msgs.OccupancyGrid](conn, "map")
		for name, c := range map[string]struct {
			x, y float64
			want int8
		}{
			"far wall": {8, 1, 100}, "before it": {7.95, 1, 0}, "thin pole": {2.3, 1, 100}, "table leg": {4.36, 0.34, 100},
			"under the table": {4.9, 0, 0}, "low box": {1.7, 0, 0}, "walker": {3.2, -1.6, 0},
		} {
			origin, side := grid.Info.Origin.Position, float64(grid.Info.Resolution)
			if got := grid.Data[int((c.y-origin.Y)/side)*int(grid.Info.Width)+int((c.x-origin.X)/side)]; got != c.want {
				t.Errorf("%s: got %d, want %d", name, got, c.want)
			}
		}
	})
}

func TestMapFrameUndoesTheDriftInThePlane(t *testing.T) {
	var ends []r3.Vec
	for _, seed := range []int64{1, 2, 1} {
		with(t, map[string]any{"map": true, "rough": true, "seed": seed, "camera_rate": 0.0}, func(t *testing.T, conn *memconn.Conn) {
			conn.Topic("~/silence").Send(&std_msgs.String{Data: "lidar"})
			time.Sleep(10 * time.Second)
			links := last[tf2_msgs.TFMessage](conn, "/tf").Transforms
			odometry, truth := transformOf(links[0]), sim.Tour(301.0/tickRate)
			inMap := transformOf(links[1]).Mul(odometry).Translation
			if links[1].Header.FrameId != "map" || math.Hypot(inMap.X-truth.X, inMap.Y-truth.Y) > 1e-6 || math.Abs(inMap.Z) < 0.02 {
				t.Errorf("seed %d: the robot is at %v in %s, and truly at %v", seed, inMap, links[1].Header.FrameId, truth)
			}
			ends = append(ends, odometry.Translation)
		})
	}
	if ends[0] != ends[2] || r3.Norm(r3.Sub(ends[0], ends[1])) < 0.005 {
		t.Errorf("with seeds 1, 2 and 1 the odometry ends at %v", ends)
	}
}

func TestOnlyARoughScanTakesTime(t *testing.T) {
	for rough, want := range map[bool]float64{false: 0, true: 0.1} {
		with(t, map[string]any{"rough": rough, "camera_rate": 0.0}, func(t *testing.T, conn *memconn.Conn) {
			time.Sleep(time.Second - time.Second/tickRate) // A scan has just been sent.
			scan := last[sensor_msgs.LaserScan](conn, "scan")
			turn, age := float64(scan.TimeIncrement)*float64(len(scan.Ranges)), last[nav_msgs.Odometry](conn, "odom").Header.Stamp.Sub(scan.Header.Stamp)
			if math.Abs(turn-want) > 1e-6 || math.Abs(age.Seconds()-want) > 1e-6 {
				t.Errorf("rough is %v: the turn took %v s, and began %v ago", rough, turn, age)
			}
		})
	}
}

func TestClockRunsAtTheRateAndStampsEverything(t *testing.T) {
	with(t, map[string]any{"clock": true, "rate": 2.0, "drive": "cmd_vel", "camera_rate": 0.0}, func(t *testing.T, conn *memconn.Conn) {
		start := last[rosgraph_msgs.Clock](conn, "/clock").Clock
		conn.Topic("cmd_vel").Send(forward(0.4))
		if got := published(conn, "/clock", "scan"); !slices.Equal(got, []int{60, 20}) {
			t.Errorf("the rates are %v", got)
		}
		now, odometry := last[rosgraph_msgs.Clock](conn, "/clock").Clock, last[nav_msgs.Odometry](conn, "odom")
		if passed := now.Sub(start).Round(time.Millisecond); passed != 2*time.Second || !odometry.Header.Stamp.Equal(now) {
			t.Errorf("%v passed until %v, and the odometry is from %v", passed, now, odometry.Header.Stamp)
		}
		if x := position(conn).X; math.Abs(x-0.4*commandLife.Seconds()) > 1e-6 {
			t.Errorf("one command moved the robot %v m", x)
		}
	})
}
