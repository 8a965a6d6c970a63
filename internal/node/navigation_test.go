package node

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_srvs"
	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/rosgeom"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/rosmsgs"
)

// startRobot has a robot at (10, 0) that faces +y, with a level lidar 0.2 m up.
func startRobot(t *testing.T, overrides params) *rig {
	t.Helper()
	r := start(t, overrides)
	r.mount("odom", "base_link", tf.FromRPY(r3.Vec{X: 10}, 0, 0, math.Pi/2))
	r.mount("base_link", "laser", shift(0, 0, 0.2))
	return r
}

// ahead asks about a robot 1 m tall that drives straight ahead through these places.
func ahead(minHeight float64, places ...float64) *rosmsgs.ClearanceReq {
	path := nav_msgs.Path{Header: std_msgs.Header{FrameId: "base_link"}}
	for _, x := range places {
		path.Poses = append(path.Poses, geometry_msgs.PoseStamped{Pose: geometry_msgs.Pose{Position: geometry_msgs.Point{X: x}}})
	}
	return &rosmsgs.ClearanceReq{Path: path, RobotRadius: 0.2, MinHeight: minHeight, MaxHeight: 1}
}

func TestClearanceAnswersInThePathsFrame(t *testing.T) {
	r := startRobot(t, nil)
	r.feed("points", r.cloud("laser", xyz{2, 0, 0.1}, xyz{0.5, 0, -0.2}, xyz{0.5, 0.1, 3}))
	got := call[rosmsgs.ClearanceRes](r, "clearance", ahead(0.05, 0, 1, 3, 4))
	if diff := cmp.Diff([]float64{2, 1, 1, 2}, got.Clearances, near); diff != "" || got.FirstBlocked != 2 {
		t.Fatalf("got %+v", got)
	}
	if diff := cmp.Diff(r3.Vec{X: 2, Z: 0.3}, rosgeom.Vec(got.Nearest[0]), near); diff != "" {
		t.Error(diff)
	}

	long := ahead(0.05, 0)
	long.Footprint.Points = []geometry_msgs.Point32{{X: 0, Y: 0.1}, {X: 0, Y: -0.1}, {X: 3, Y: 0}}
	if got := call[rosmsgs.ClearanceRes](r, "clearance", long); !got.Success || got.FirstBlocked != 0 {
		t.Errorf("the footprint did not turn with the robot: %+v", got)
	}
	mixed := ahead(0.05, 0, 1)
	mixed.Path.Poses[1].Header.FrameId = "odom"
	r.expectRefusal("clearance", mixed, "path.poses[1]")
}

func TestClearanceFailsRatherThanGuess(t *testing.T) {
	r := startRobot(t, nil)
	r.expectRefusal("clearance", ahead(0, 0), "stale")
	r.feed("scan", r.scan("laser", 2))
	r.expectSuccess("clearance", ahead(0.1, 0))
	r.expectRefusal("clearance", ahead(0.3, 0), "flat scan", "0.200")

	r.feed("points", r.cloud("laser", xyz{1, 1, 0}, xyz{1, 2, 0}))
	r.expectRefusal("clearance", ahead(0.3, 0), "flat scan")
	r.feed("points", r.cloud("laser"))
	r.expectRefusal("clearance", ahead(0.3, 0), "flat scan")
	r.feed("points", r.cloud("laser", xyz{1, 1, 1}, xyz{1, 2, 0}))
	r.expectSuccess("clearance", ahead(0.3, 0))

	r.expectSuccess("reset", &std_srvs.TriggerReq{})
	r.expectRefusal("clearance", ahead(0.1, 0), "stale", "/points", "/scan")
	if got := call[rosmsgs.ClearanceRes](r, "clearance", ahead(0.1, 0)); got.FirstBlocked != 0 || !math.IsInf(got.DataAge, 1) {
		t.Errorf("an emptied map reads as free: %+v", got)
	}
}

func TestALiveLidarCannotHideADeadCamera(t *testing.T) {
	r := startRobot(t, nil)
	r.feed("points", r.cloud("laser", xyz{1, 1, 1}))
	r.advance(5 * time.Second)
	r.feed("scan", r.scan("laser", 2))
	r.feed("fix", r.fix(50, 7))
	if got := r.nearest(at("", 0, 0, 0), 1); got.DataAge != 5 || !slices.Equal(got.StaleInputs, []string{"/points"}) {
		t.Errorf("got %+v", got)
	}
	r.expectRefusal("clearance", ahead(0, 0), "/points", "5.0 s")
	if r.diagnose("map").Level != levelError || r.diagnose("input /points").Level != levelError || r.diagnose("input /scan").Level != levelOK {
		t.Error("the diagnostics do not single out the camera")
	}
}

func TestRequiredTopics(t *testing.T) {
	r := startRobot(t, params{"required_topics": "/scan"})
	r.feed("points", r.cloud("laser", xyz{1, 1, 1}))
	if got := r.nearest(at("", 0, 0, 0), 1); !math.IsInf(got.DataAge, 1) || !slices.Equal(got.StaleInputs, []string{"/scan"}) {
		t.Errorf("before the required topic spoke: %+v", got)
	}
	r.advance(time.Minute)
	r.feed("scan", r.scan("laser", 2))
	if got := r.nearest(at("", 0, 0, 0), 1); got.DataAge != 0 || len(got.StaleInputs) > 0 {
		t.Errorf("a topic that is not required counts: %+v", got)
	}
	expectMention(t, startError(t, params{"required_topics": "fix"}).Error(), "required_topics", "/points")
}

func TestASilentSimulatedClockMakesTheMapStale(t *testing.T) {
	r := startRobot(t, nil)
	r.conn.SetNow(time.Time{})
	r.feed("scan", r.scan("laser", 2))
	r.expectRefusal("clearance", ahead(0, 0), "stale")
	expectMention(t, r.diagnose("map").Message, "/clock")
}

func TestClearBoxFollowsItsFrame(t *testing.T) {
	r := startRobot(t, nil)
	r.feed("points", r.cloud("base_link", xyz{2, 0, 0}, xyz{0, 2, 0}))
	got := call[rosmsgs.ClearBoxRes](r, "clear_box", &rosmsgs.ClearBoxReq{
		Header: std_msgs.Header{FrameId: "base_link"}, MinCorner: geometry_msgs.Point{X: 1, Y: -1, Z: -1}, MaxCorner: geometry_msgs.Point{X: 3, Y: 1, Z: 1},
	})
	if got.Removed != 1 {
		t.Errorf("got %+v", got)
	}
	r.expectPoints(r3.Vec{X: 8})
}

func TestAConfiguredDatumAnswersBeforeAnyFix(t *testing.T) {
	start(t, params{"datum": []float64{50, 7}}).expectSuccess("nearby_fixes", &rosmsgs.NearbyFixesReq{K: 1})
}

func TestFixesComeBackAsReceivedWithTheRobotsPosition(t *testing.T) {
	r := start(t, params{"max_results": 2})
	r.expectRefusal("nearby_fixes", &rosmsgs.NearbyFixesReq{Latitude: 50, Longitude: 7, K: 1}, "no datum yet")
	noFix := r.fix(10, 10)
	noFix.Status.Status = -1
	for _, bad := range []any{noFix, r.fix(0, 0), r.fix(math.NaN(), 7)} {
		r.send("fix", bad)
	}
	first := r.fix(50, 7)
	first.Altitude, first.Status.Service, first.PositionCovariance[4] = math.NaN(), 3, 2.5
	r.feed("fix", first)
	r.move("odom", "base_link", shift(4, 0, 0))
	r.feed("fix", r.fix(50.001, 7))
	r.feed("fix", r.fix(50.002, 7))
	r.advance(3 * time.Second)

	got := call[rosmsgs.NearbyFixesRes](r, "nearby_fixes", &rosmsgs.NearbyFixesReq{Latitude: 50, Longitude: 7, MaxDistance: 500})
	if len(got.Fixes) != 2 || !got.Truncated || got.DataAge != 3 || math.Abs(got.Distances[1]-111.229) > 0.02 {
		t.Fatalf("got %+v", got)
	}
	if diff := cmp.Diff(*first, got.Fixes[0], cmp.Comparer(func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) })); diff != "" {
		t.Error(diff)
	}
	if unknown, known := got.Positions[0], got.Positions[1]; unknown.Header.FrameId != "" || known.Header.FrameId != "odom" || known.Point.X != 4 {
		t.Errorf("the positions are %+v", got.Positions)
	}
	if got := call[rosmsgs.NearbyFixesRes](r, "nearby_fixes", &rosmsgs.NearbyFixesReq{Latitude: 50, Longitude: 7, K: 1}); got.Truncated {
		t.Error("a full kNN answer is marked truncated")
	}
	if dropped := r.diagnose("input /fix").number("dropped_invalid"); dropped != 3 {
		t.Errorf("counted %g bad fixes", dropped)
	}
}
