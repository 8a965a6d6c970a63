package node

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/sensor"
	"github.com/unis/unis/internal/transport"
	"github.com/unis/unis/rosmsgs"
)

func TestRangesApplyInTheSensorFrameAndFiltersInTheBaseFrame(t *testing.T) {
	r := start(t, params{"max_range": 10, "min_height": 0.1, "max_height": 2, "self_box": []float64{-0.5, -0.5, 0, 0.5, 0.5, 1}})
	r.move("odom", "base_link", shift(50, 2, 7))
	r.mount("base_link", "lidar", shift(0, 0, 0.5))
	nan := float32(math.NaN())
	r.feed("points", r.cloud("lidar",
		xyz{0, 0, 0}, xyz{11, 0, 0}, xyz{nan, 0, 0}, xyz{1e30, 0, 0}, // No return, or out of range.
		xyz{2, 0, -0.5}, xyz{2, 0, 2}, xyz{0.3, 0, 0}, // The floor, the ceiling and the robot.
		xyz{3, 1, 0}))
	r.expectPoints(r3.Vec{X: 53, Y: 3, Z: 7.5})
	if skipped := r.diagnose("input /points").number("skipped_points"); skipped != 4 {
		t.Errorf("%g points were counted as skipped, want 4", skipped)
	}
}

func TestRangeIsMeasuredFromTheRobotInAWorldFrame(t *testing.T) {
	for _, frame := range []string{"odom", "camera_init", "earth", "utm", "r2/map"} {
		r := start(t, nil)
		r.mount("earth", "camera_init", shift(0, 0, 0))
		r.mount("earth", "r2/map", shift(0, 0, 0))
		r.mount("camera_init", "utm", shift(0, 0, 0))
		r.mount("camera_init", "odom", shift(0, 0, 0))
		r.move("odom", "base_link", shift(500, 0, 0))
		r.feed("points", r.cloud(frame, xyz{0, 0, 0}, xyz{1, 0, 0}, xyz{510, 0, 0}, xyz{610, 0, 0}))
		r.expectPoints(r3.Vec{X: 510})
	}
}

func TestABrokenCloudIsCountedExplainedAndCostsNothing(t *testing.T) {
	r := start(t, nil)
	r.feed("points", r.cloud("odom", xyz{1, 0, 0}))
	for want, damage := range map[string]func(*sensor_msgs.PointCloud2){
		"z":        func(c *sensor_msgs.PointCloud2) { c.Fields = c.Fields[:2] },
		"data":     func(c *sensor_msgs.PointCloud2) { c.Data = c.Data[1:] },
		"frame_id": func(c *sensor_msgs.PointCloud2) { c.Header.FrameId = "" },
		"limit":    func(c *sensor_msgs.PointCloud2) { c.Header.FrameId = string(make([]byte, 1000)) },
	} {
		broken := r.cloud("odom", xyz{5, 0, 0})
		damage(broken)
		r.send("points", broken)
		expectMention(t, r.diagnose("input /points").text("last_drop"), want)
	}
	r.feed("points", r.cloud("odom", xyz{0, 2, 0}))
	r.expectPoints(r3.Vec{X: 1}, r3.Vec{Y: 2})
	if d := r.diagnose("input /points"); d.number("dropped_invalid") != 4 || d.Level != levelWarn {
		t.Errorf("got %+v", d)
	}
	if warnings := r.logs.count("dropped a message"); warnings < 1 || warnings > 3 {
		t.Errorf("four drops gave %d warnings", warnings)
	}
}

func TestAPanicDropsOnlyItsMessage(t *testing.T) {
	r := start(t, params{"tf_wait": 0})
	r.mount("odom", "laser", shift(0, 0, 0))
	expectMention(t, r.send("points", r.fix(1, 1)).LastDrop, "internal error") // No transport would deliver this type.
	r.feed("points", r.cloud("laser", xyz{1, 0, 0}))
}

func TestACloudWaitsForItsTransformAndIsInterpolated(t *testing.T) {
	r := start(t, params{"tf_wait": 10})
	r.move("odom", "lidar", shift(0, 0, 0))
	r.advance(20 * time.Millisecond)
	r.conn.Topic("points").Send(r.cloud("lidar", xyz{0, 1, 0}))
	r.advance(80 * time.Millisecond)
	r.move("odom", "lidar", shift(10, 0, 0))
	r.settle("points")
	r.expectPoints(r3.Vec{X: 2, Y: 1})
}

func TestACloudOutwaitsAStallOfTFUnlessItIsFromTheFuture(t *testing.T) {
	r := start(t, params{"tf_wait": 0, "tf_stall_wait": 10})
	r.move("odom", "lidar", shift(0, 0, 0))
	r.advance(100 * time.Millisecond)
	early := r.cloud("lidar", xyz{0, 2, 0})
	early.Header.Stamp = early.Header.Stamp.Add(5 * time.Second)
	expectMention(t, r.send("points", early).LastDrop, "after the newest")

	late := r.cloud("lidar", xyz{0, 1, 0})
	r.conn.Topic("points").Send(late)
	r.move("odom", "lidar", shift(10, 0, 0))
	r.settle("points")
	r.expectPoints(r3.Vec{X: 10, Y: 1})
}

func TestAQueueThatOverflowsForLateTransformsSaysSo(t *testing.T) {
	r := start(t, params{"tf_wait": 10, "map_frame": "odom"})
	r.waitFor("an overflow", func() bool {
		r.conn.Topic("points").Send(r.cloud("lidar", xyz{1, 0, 0}))
		return r.statistics("points").Dropped[sensor.NoTransform] > 0
	})
	r.move("odom", "lidar", shift(0, 0, 0))
	if a := r.settle("points"); a.Accepted == 0 || !strings.Contains(a.Reasons[sensor.NoTransform], "so late that the queue overflows") {
		t.Errorf("got %+v", a)
	}
}

func TestATransformThatNeverComesIsNamed(t *testing.T) {
	r := start(t, params{"tf_wait": 0.02, "map_frame": "world"})
	a := r.send("points", r.cloud("lidar", xyz{1, 0, 0}))
	expectMention(t, a.LastDrop, "lidar", "world", "static_transform_publisher")
	if a.Dropped[sensor.NoTransform] != 1 || !math.IsInf(r.nearest(at("", 0, 0, 0), 1).DataAge, 1) {
		t.Errorf("got %+v, or the dropped cloud refreshed the map", a)
	}
}

func TestASensorOnItsOwnClock(t *testing.T) {
	r := start(t, nil)
	r.move("odom", "lidar", shift(1, 0, 0))
	own := cloud.Pack(std_msgs.Header{FrameId: "lidar", Stamp: time.Unix(3484, 0)}, []xyz{{1, 0, 0}})
	expectMention(t, r.send("points", own).LastDrop, "1699996516", "stamp_on_receipt")
	r.set(params{"stamp_on_receipt": true})
	r.feed("points", own)
	r.expectPoints(r3.Vec{X: 2})
}

func TestAQueueIsBoundedByItsBytes(t *testing.T) {
	r := start(t, params{"tf_wait": 10, "map_frame": "odom"})
	for range 5 {
		large := r.cloud("lidar", xyz{1, 0, 0})
		large.Data = append(make([]byte, 0, limits.QueuedBytes/4), large.Data...)[:limits.QueuedBytes/4]
		r.conn.Topic("points").Send(large)
	}
	if a := r.statistics("points"); a.TotalDropped() == 0 {
		t.Errorf("more than %d bytes wait: %+v", limits.QueuedBytes, a)
	}
}

func TestTheWindowFollowsTheBaseFrame(t *testing.T) {
	r := start(t, params{"window_radius": 10})
	r.mount("base_link", "lidar", shift(0, 0, 0))
	for _, x := range []float64{0, 20} {
		r.mount("odom", "base_link", shift(x, 0, 0))
		r.feed("points", r.cloud("lidar", xyz{0, 1, 0}))
	}
	r.expectPoints(r3.Vec{X: 20, Y: 1})
}

func TestNothingIsClearedInABlindZone(t *testing.T) {
	for name, c := range map[string]struct {
		minRange float64
		rangeMin float32
		want     int
	}{"no blind zone": {0.1, 0.2, 0}, "min_range": {1.5, 0.2, 1}, "the scan's range_min": {0.1, 1.5, 1}} {
		r := start(t, nil)
		r.mount("odom", "laser", shift(0, 0, 0))
		r.feed("scan", r.scan("laser", 1))
		r.set(params{"min_range": c.minRange})
		wall := r.scan("laser", 5)
		wall.RangeMin = c.rangeMin
		r.feed("scan", wall)
		if left := call[rosmsgs.KnnRes](r, "knn", &rosmsgs.KnnReq{Query: at("", 1, 0, 0), K: 1, MaxDistance: 0.1}); len(left.Neighbors.Points) != c.want {
			t.Errorf("%s: got %+v", name, left)
		}
	}
}

func TestWhatClears(t *testing.T) {
	inf := float32(math.Inf(1))
	for _, c := range []struct {
		name, frame string
		overrides   params
		first, then float32
		cleared     bool
	}{
		{"a wall behind", "laser", nil, 2, 5, true},
		{"clearing off", "laser", params{"clear_seen_through": false}, 2, 5, false},
		{"no return", "laser", nil, 2, inf, false},
		{"no return, taken as free", "laser", params{"inf_is_free": true}, 2, inf, true},
		{"a return past max_range", "laser", params{"max_range": 4}, 2, 5, true},
		{"a scan carried into a world frame", "odom", nil, 2, 5, false},
		{"a scan carried into a frame above the map's", "site", nil, 2, 5, false},
		{"a map in the scanner's own frame", "laser", params{"map_frame": "laser"}, 2, 5, true},
		{"a scanner fixed to the building", "doorway", nil, 2, 5, true},
	} {
		r := start(t, c.overrides)
		r.mount("site", "odom", shift(0, 0, 0))
		r.mount("site", "doorway", shift(0, 0, 0))
		r.mount("odom", "base_link", shift(0, 0, 0))
		r.mount("base_link", "laser", shift(0, 0, 0))
		r.feed("scan", r.scan("laser", c.first))
		r.feed("scan", r.scan(c.frame, c.then))
		left := r.nearest(at("", float64(c.first), 0, 0), 1).Distances
		if cleared := len(left) == 0 || left[0] > 0.2; cleared != c.cleared {
			t.Errorf("%s: cleared is %t", c.name, cleared)
		}
	}
}

func TestWhatIsAskedOfTheMiddleware(t *testing.T) {
	r := start(t, params{"reliability": "best_effort"})
	if r.conn.Topic("points").Options().Reliability != transport.BestEffort {
		t.Error("reliability is not passed on")
	}
	for topic, latched := range map[string]bool{
		"/tf_static": true, "~/map": true, "~/grid": true, "~/tree": true, "~/track": true,
		"/tf": false, "~/obstacles": false, "~/queries": false,
	} {
		if r.conn.Topic(topic).Options().Latched != latched {
			t.Errorf("%s: latched should be %t", topic, latched)
		}
	}
}
