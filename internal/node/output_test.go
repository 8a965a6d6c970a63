package node

import (
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/diagnostic_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_srvs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/visualization_msgs"
	"github.com/google/go-cmp/cmp"
	"github.com/rs/zerolog"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/node/memconn"
	"github.com/unis/unis/internal/rosgeom"
)

func brisk() params {
	return params{"map_rate": 100, "obstacles_rate": 100, "grid_rate": 100, "marker_rate": 100}
}

func TestTheMapTopicIsCappedAndKeptCurrentForALateListener(t *testing.T) {
	r := start(t, brisk())
	r.set(params{"map_max_points": 100})
	r.feed("points", r.cloud("odom", scatter(1, 1000, 10)...))
	r.waitFor("the latched map", func() bool {
		last, _ := r.conn.Topic("~/map").Last()
		m, ok := last.(*sensor_msgs.PointCloud2)
		return ok && m.Width == 100 && m.Header.FrameId == "odom"
	})
	for _, topic := range []string{"~/obstacles", "~/queries"} {
		if _, count := r.conn.Topic(topic).Last(); count > 0 {
			t.Errorf("%s was published to nobody", topic)
		}
	}
	r.expectSuccess("reset", &std_srvs.TriggerReq{})
	await(r, "~/map", func(m *sensor_msgs.PointCloud2) bool { return m.Width == 0 })
}

func TestATopicIsSentAtItsRateAndNotForEachScan(t *testing.T) {
	r := startRobot(t, params{"obstacles_rate": 100, "map_rate": 0.001, "map_frame": "odom"})
	await(r, "~/map", func(*sensor_msgs.PointCloud2) bool { return true })
	r.conn.Topic("~/obstacles").Listen()
	// Fifty of the one take half a second at least, in which the other looks at its clock twice.
	r.waitFor("fifty clouds of obstacles", func() bool {
		_, sent := r.conn.Topic("~/obstacles").Last()
		r.feed("points", r.cloud("laser", xyz{1, float32(sent), 0}))
		return sent >= 50
	})
	if _, sent := r.conn.Topic("~/map").Last(); sent != 1 {
		t.Errorf("the map was sent %d times", sent)
	}
}

func TestObstaclesAreInTheBaseFrameAndStopWhenStale(t *testing.T) {
	r := startRobot(t, brisk())
	scanned := r.conn.Now()
	r.feed("points", r.cloud("laser", xyz{2, 0, 0.1}, xyz{1, 0, -0.2}, xyz{1, 1, 3}, xyz{0, 20, 0}))
	r.advance(500 * time.Millisecond)
	m := await(r, "~/obstacles", func(*sensor_msgs.PointCloud2) bool { return true })
	points, err := cloud.NewReader(m)
	if err != nil || points.Len() != 1 || !cmp.Equal(points.At(0), r3.Vec{X: 2, Z: 0.3}, near) {
		t.Errorf("got %d points, %v", points.Len(), err)
	}
	if m.Header.FrameId != "base_link" || !m.Header.Stamp.Equal(scanned) {
		t.Errorf("the header is %+v", m.Header)
	}
	r.advance(time.Second)
	// Twenty drawings take as long as twenty clouds would, of which one may have been on its way.
	r.conn.Topic("~/queries").Listen()
	_, before := r.conn.Topic("~/obstacles").Last()
	r.waitFor("time to pass", func() bool { _, sent := r.conn.Topic("~/queries").Last(); return sent >= 20 })
	if _, after := r.conn.Topic("~/obstacles").Last(); after > before+1 {
		t.Error("a stale map still gives obstacles")
	}
}

func TestAClearingCircleGoesWithEachCloudOfObstacles(t *testing.T) {
	r := startRobot(t, brisk())
	r.set(params{"obstacle_range": 20.0})
	r.feed("points", r.cloud("laser", xyz{1, 1, 5}))
	circle := await(r, "~/clearing_scan", func(*sensor_msgs.LaserScan) bool { return true })
	obstacles := await(r, "~/obstacles", func(*sensor_msgs.PointCloud2) bool { return true })
	if circle.Header != obstacles.Header || obstacles.Width != 0 {
		t.Errorf("the headers are %+v and %+v, with %d obstacles", circle.Header, obstacles.Header, obstacles.Width)
	}
	turn, least, most := circle.AngleIncrement*float32(len(circle.Ranges)), slices.Min(circle.Ranges), slices.Max(circle.Ranges)
	if turn < 6.283 || turn > 6.284 || least < 19.5 || most >= circle.RangeMax || circle.RangeMax != 20 || most*circle.AngleIncrement > 0.013 {
		t.Errorf("%d beams of %v to %v m span %v radians", len(circle.Ranges), least, most, turn)
	}
}

func TestTheGridMarksTheObstacleBand(t *testing.T) {
	r := startRobot(t, brisk())
	r.feed("points", r.cloud("laser", xyz{2.02, 0.02, 0.1}, xyz{1, 0, -0.2}))
	g := await(r, "~/grid", func(g *nav_msgs.OccupancyGrid) bool { return slices.Contains(g.Data, 100) })
	cell, width, size := slices.Index(g.Data, 100), int(g.Info.Width), float64(g.Info.Resolution)
	centre := r3.Add(rosgeom.Vec(g.Info.Origin.Position), r3.Vec{X: (float64(cell%width) + 0.5) * size, Y: (float64(cell/width) + 0.5) * size})
	if !cmp.Equal(centre, r3.Vec{X: 9.975, Y: 2.025}, near) || slices.Contains(g.Data[cell+1:], 100) {
		t.Errorf("the first marked cell is at %v, or is not the only one", centre)
	}
}

func shows(namespace string, points int) func(*visualization_msgs.MarkerArray) bool {
	return func(a *visualization_msgs.MarkerArray) bool {
		return slices.ContainsFunc(a.Markers, func(m visualization_msgs.Marker) bool { return m.Ns == namespace && len(m.Points) == points })
	}
}

func TestTheTreeAndAClickedPointAreDrawn(t *testing.T) {
	r := startRobot(t, brisk())
	r.feed("points", r.cloud("laser", scatter(1, 1000, 10)...))
	await(r, "~/tree", shows("depth 0", 24))
	click := at("base_link", 1, 1, 1)
	r.conn.Topic("/clicked_point").Send(&click)
	await(r, "~/queries", shows("neighbors", 10))
}

func TestTheTrackIsInTheMapOnceTFSaysWhere(t *testing.T) {
	r := start(t, brisk())
	r.feed("fix", r.fix(50, 7))
	r.feed("fix", r.fix(50.001, 7))
	alone := await(r, "~/track", func(p *nav_msgs.Path) bool { return len(p.Poses) == 2 })
	if north := alone.Poses[1].Pose.Position.Y; alone.Header.FrameId != "gps_datum" || north < 111 || north > 112 {
		t.Errorf("got %+v", alone)
	}
	r.mount("odom", "base_link", shift(3, 0, 0))
	r.feed("fix", r.fix(50.002, 7))
	await(r, "~/track", func(p *nav_msgs.Path) bool {
		return p.Header.FrameId == "odom" && len(p.Poses) == 1 && p.Poses[0].Pose.Position.X == 3
	})
}

func TestDiagnosticsArePublishedAndCount(t *testing.T) {
	r := start(t, nil)
	await(r, "/diagnostics", func(d *diagnostic_msgs.DiagnosticArray) bool { return len(d.Status) == 5 })
	if d := r.diagnose("map"); d.Level != levelWarn || d.text("data_age") != "+Inf" {
		t.Errorf("before any data: %+v", d)
	}
	r.feed("points", r.cloud("odom", xyz{1, 0, 0}, xyz{2, 0, 0}))
	r.set(params{"strategy": "bfs-ball", "max_points": 1})
	r.nearest(at("", 0, 0, 0), 1)
	if rate := r.diagnose("input /points").number("rate_hz"); rate <= 0 {
		t.Errorf("the rate is %g", rate)
	}
	if d := r.diagnose("map"); d.Level != levelOK || d.number("points") != 1 || d.number("update_ms_p99") <= 0 {
		t.Errorf("got %+v", d)
	}
	if d := r.diagnose("requests"); d.number("strategy_bfs-ball") != 1 || d.number("query_us_p50") <= 0 {
		t.Errorf("got %+v", d)
	}
}

func TestTheUsualMistakesEachEndInOneLine(t *testing.T) {
	r := start(t, params{"voxel_sise": 0.1})
	r.reporter.QuietUntil = time.Time{}
	r.diagnose("map")
	r.conn.Topic("points").SetProblem("its type is sensor_msgs/LaserScan")
	r.conn.Topic("fix").SetProblem("")
	r.diagnose("map")
	r.diagnose("map")
	for _, line := range []string{
		"voxel_sise has no effect: did you mean voxel_size?",
		"nobody publishes /points or /scan: set cloud_topics or scan_topics",
		"/points, in cloud_topics, cannot be heard: its type is sensor_msgs/LaserScan",
		"/fix has a publisher, but nothing has arrived",
	} {
		if count := r.logs.count(line); count != 1 {
			t.Errorf("%q was logged %d times", line, count)
		}
	}
	expectMention(t, startError(t, params{"max_age": -1}).Error(), "max_age", "from 0")
	expectMention(t, startError(t, params{"model": "no-such.model"}).Error(), "model", "no-such.model")
}

func TestAMistypedTopicIsNamedThoughAnotherSensorWorks(t *testing.T) {
	r := start(t, params{"cloud_topics": "camera/pionts", "map_frame": "laser"})
	r.feed("scan", r.scan("laser", 2))
	r.reporter.QuietUntil = time.Time{}
	r.diagnose("map")
	r.diagnose("map")
	if r.logs.count("nobody publishes /camera/pionts") != 1 || r.logs.count("nobody publishes") != 1 {
		t.Error("want one warning, and none for the default fix topic")
	}
}

func TestROSCanStopTheNode(t *testing.T) {
	conn := memconn.New(nil)
	if err := conn.Close(); err != nil {
		t.Fatal(err)
	}
	if err := Run(t.Context(), conn, zerolog.Nop()); err != nil {
		t.Error(err)
	}
}
