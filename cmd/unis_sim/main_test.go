package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/tf2_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/visualization_msgs"
	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/node/memconn"
)

// with runs a test against the command on a graph in memory. Time is simulated, so
// sleeping is exact and costs nothing.
func with(t *testing.T, parameters map[string]any, test func(*testing.T, *memconn.Conn)) {
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		conn, result := memconn.New(parameters), make(chan error, 1)
		go func() { result <- run(ctx, conn, zerolog.Nop()) }()
		time.Sleep(time.Millisecond)
		test(t, conn)
		stop()
		if err := <-result; err != nil {
			t.Error(err)
		}
	})
}

func last[M any](conn *memconn.Conn, topic string) *M {
	msg, _ := conn.Topic(topic).Last()
	return msg.(*M)
}

// published returns how many messages each topic gets in the next second.
func published(conn *memconn.Conn, topics ...string) []int {
	counts := make([]int, len(topics))
	for i, topic := range topics {
		_, counts[i] = conn.Topic(topic).Last()
	}
	time.Sleep(time.Second)
	for i, topic := range topics {
		_, now := conn.Topic(topic).Last()
		counts[i] = now - counts[i]
	}
	return counts
}

func position(conn *memconn.Conn) geometry_msgs.Point {
	return last[nav_msgs.Odometry](conn, "odom").Pose.Pose.Position
}

func forward(speed float64) *geometry_msgs.Twist {
	return &geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: speed}}
}

func TestTopicsAndFramesAreTheVendors(t *testing.T) {
	with(t, map[string]any{"camera_width": int64(32), "camera_rate": int64(7)}, func(t *testing.T, conn *memconn.Conn) {
		conn.Topic("~/world").Listen()
		got := published(conn, "/tf", "odom", "scan", "camera/depth/points", "gps/fix", "~/world")
		if want := []int{30, 30, 10, 7, 5, 10}; !slices.Equal(got, want) {
			t.Errorf("the rates are %v, want %v", got, want)
		}
		parents := map[string]string{}
		for _, topic := range []string{"/tf", "/tf_static"} {
			for _, link := range last[tf2_msgs.TFMessage](conn, topic).Transforms {
				parents[link.ChildFrameId] = link.Header.FrameId
			}
		}
		image := last[sensor_msgs.PointCloud2](conn, "camera/depth/points")
		for frame, want := range map[string]string{
			"base_footprint":     "odom_combined",
			"camera_link":        "base_footprint",
			image.Header.FrameId: "camera_link",
			last[sensor_msgs.LaserScan](conn, "scan").Header.FrameId:    "base_footprint",
			last[sensor_msgs.NavSatFix](conn, "gps/fix").Header.FrameId: "base_footprint",
		} {
			if parents[frame] != want {
				t.Errorf("the parent of %s is %q, want %s", frame, parents[frame], want)
			}
		}
		if image.Width != 32 || image.Height != 24 {
			t.Errorf("the image is %d x %d", image.Width, image.Height)
		}
		if markers := last[visualization_msgs.MarkerArray](conn, "~/world").Markers; markers[len(markers)-1].Ns != "walker" {
			t.Errorf("no walker is among the %d markers", len(markers))
		}
		if model := last[std_msgs.String](conn, "robot_description").Data; !strings.Contains(model, "r550_mini_mec") {
			t.Errorf("the model is %.100q", model)
		}
	})
}

func TestCommandsEndTheTourAndLapse(t *testing.T) {
	with(t, map[string]any{"camera_rate": 0.0}, func(t *testing.T, conn *memconn.Conn) {
		time.Sleep(3 * time.Second)
		toured := position(conn)
		if toured.Y > -1 {
			t.Fatalf("the tour has reached only %v", toured)
		}
		conn.Topic("cmd_vel").Send(forward(0.4))
		time.Sleep(3 * time.Second)
		if moved := toured.Y - position(conn).Y; math.Abs(moved-0.4*commandLife.Seconds()) > 0.02 {
			t.Errorf("one command moved the robot %v m", moved)
		}
	})
}

func TestContactIsReported(t *testing.T) {
	with(t, map[string]any{"drive": "cmd_vel", "camera_rate": 0.0}, func(t *testing.T, conn *memconn.Conn) {
		time.Sleep(time.Second)
		if at, contacts := position(conn), last[std_msgs.UInt32](conn, "~/contacts").Data; at.X != 0 || contacts != 0 {
			t.Fatalf("before any command it is at %v, with %d contacts", at, contacts)
		}
		for range 10 {
			conn.Topic("cmd_vel").Send(forward(1))
			time.Sleep(commandLife / 2)
		}
		if at, contacts := position(conn), last[std_msgs.UInt32](conn, "~/contacts").Data; at.X > 1.5 || contacts != 1 {
			t.Errorf("after driving at the low box it is at %v, with %d contacts", at, contacts)
		}
	})
}

func TestSilence(t *testing.T) {
	with(t, map[string]any{"camera_width": int64(8)}, func(t *testing.T, conn *memconn.Conn) {
		for _, step := range []struct {
			text string
			want []int
		}{{"lidar, gps", []int{0, 10, 0}}, {"camera", []int{10, 0, 5}}, {"radar", []int{10, 0, 5}}, {"", []int{10, 10, 5}}} {
			conn.Topic("~/silence").Send(&std_msgs.String{Data: step.text})
			if got := published(conn, "scan", "camera/depth/points", "gps/fix"); !slices.Equal(got, step.want) {
				t.Errorf("after %q the rates are %v, want %v", step.text, got, step.want)
			}
		}
	})
}

func TestBadParametersAreNamed(t *testing.T) {
	for name, c := range map[string]struct {
		value any
		want  string
	}{
		"drive":        {"fly", "tour or cmd_vel"},
		"chassis":      {"r550", "mini_mec"},
		"camera_width": {int64(641), "camera_width is \"641\", but takes an integer from 4 to 640"},
		"seed":         {1.5, "an integer"},
		"rate":         {math.NaN(), "a number from 0.01 to 100"},
		"walker":       {"maybe", "true or false"},
		"data":         {"no such folder", "no such folder"},
	} {
		err := run(t.Context(), memconn.New(map[string]any{name: c.value}), zerolog.Nop())
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s = %v gave %v", name, c.value, err)
		}
	}
}

// recording writes three scans a second apart. Scan i has i points, and is taken at x = i.
func recording(t *testing.T) string {
	dir, poses := t.TempDir(), "scan,t,x,y,z,qx,qy,qz,qw\n"
	for i := 1; i <= 3; i++ {
		var pcd strings.Builder
		if err := cloudfile.WritePCD(&pcd, i, slices.Values(make([][3]float64, i)), false); err != nil {
			t.Fatal(err)
		}
		write(t, filepath.Join(dir, fmt.Sprintf("%d.pcd", i)), pcd.String())
		poses += fmt.Sprintf("%d,%d,%d,0,0,0,0,0,1\n", i, 100+i, i)
	}
	write(t, filepath.Join(dir, "poses.csv"), poses)
	return dir
}

func write(t *testing.T, path, text string) {
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func listenToPlayer(conn *memconn.Conn) {
	conn.Topic("points").Listen()
	conn.Topic("/tf").Listen()
}

func TestPlayerWaitsForAListenerAndKeepsTheRecordedPace(t *testing.T) {
	with(t, map[string]any{"data": recording(t), "rate": 0.5}, func(t *testing.T, conn *memconn.Conn) {
		time.Sleep(time.Minute)
		if _, sent := conn.Topic("points").Last(); sent != 0 {
			t.Fatalf("%d scans went to nobody", sent)
		}
		listenToPlayer(conn)
		time.Sleep(2 * settling)
		for i := 1; i <= 3; i++ {
			scan, link := last[sensor_msgs.PointCloud2](conn, "points"), last[tf2_msgs.TFMessage](conn, "/tf").Transforms[0]
			if int(scan.Width) != i || link.Transform.Translation.X != float64(i) {
				t.Errorf("step %d: a scan of %d points, at %v", i, scan.Width, link.Transform.Translation)
			}
			time.Sleep(2 * time.Second)
		}
		if got, played := published(conn, "points", "/tf"), last[std_msgs.UInt32](conn, "~/played").Data; played != 3 || got[0] != 0 || got[1] == 0 {
			t.Errorf("after %d scans, clouds and poses come at %v a second", played, got)
		}
	})
}

func TestPlayerLoops(t *testing.T) {
	with(t, map[string]any{"data": recording(t), "loop": true}, func(t *testing.T, conn *memconn.Conn) {
		listenToPlayer(conn)
		time.Sleep(settling + 8*time.Second)
		if played := last[std_msgs.UInt32](conn, "~/played").Data; played != 11 {
			t.Errorf("%d scans were played in almost four laps", played)
		}
	})
}

func TestPlayerNamesABrokenScan(t *testing.T) {
	dir := recording(t)
	write(t, filepath.Join(dir, "2.pcd"), "VERSION 0.7\n")
	synctest.Test(t, func(t *testing.T) {
		conn := memconn.New(map[string]any{"data": dir})
		listenToPlayer(conn)
		if err := run(t.Context(), conn, zerolog.Nop()); err == nil || !strings.Contains(err.Error(), "2.pcd") {
			t.Errorf("got %v", err)
		}
	})
}
