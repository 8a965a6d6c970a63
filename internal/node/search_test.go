package node

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/rosgeom"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/rosmsgs"
)

var near = cmp.Options{cmpopts.EquateApprox(0, 1e-4), cmpopts.EquateEmpty()}

func bruteForce(points []xyz, from r3.Vec) []float64 {
	distances := make([]float64, len(points))
	for i, p := range points {
		distances[i] = r3.Norm(r3.Sub(tf.Widen(p), from))
	}
	slices.Sort(distances)
	return distances
}

// startWith maps points exactly, from a sensor that is turned and shifted in the map.
func startWith(t *testing.T, points []xyz) (*rig, tf.Transform) {
	t.Helper()
	r, pose := start(t, params{"voxel_size": 0}), tf.FromRPY(r3.Vec{X: 3, Y: -2, Z: 1}, 0.1, 0.2, 2)
	r.move("odom", "lidar", pose)
	r.feed("points", r.cloud("lidar", points...))
	return r, pose
}

func TestEveryStrategyAnswersExactlyInEitherFrame(t *testing.T) {
	points := scatter(1, 5000, 10)
	r, pose := startWith(t, points)
	local := r3.Vec{X: 4, Y: 5, Z: 6}
	want := bruteForce(points, local)
	within, _ := slices.BinarySearch(want, 1.5)
	for _, strategy := range config.StrategyNames() {
		for frame, p := range map[string]r3.Vec{"lidar": local, "odom": pose.Apply(local)} {
			query := at(frame, p.X, p.Y, p.Z)
			for count, got := range map[int]rosmsgs.Neighbors{
				7:      call[rosmsgs.KnnRes](r, "knn", &rosmsgs.KnnReq{Query: query, K: 7, Strategy: strategy}).Neighbors,
				within: call[rosmsgs.RadiusRes](r, "radius", &rosmsgs.RadiusReq{Query: query, Radius: 1.5, Strategy: strategy}).Neighbors,
			} {
				var toPoints []float64
				for _, found := range got.Points {
					toPoints = append(toPoints, r3.Norm(r3.Sub(rosgeom.Vec(found), p)))
				}
				if diff := cmp.Diff(want[:count], got.Distances, near) + cmp.Diff(want[:count], toPoints, near); diff != "" {
					t.Errorf("%s in %s: %s", strategy, frame, diff)
				}
				if got.Header.FrameId != frame || got.Strategy == config.Auto || strategy != config.Auto && got.Strategy != strategy {
					t.Errorf("%s in %s: ran %q in %q", strategy, frame, got.Strategy, got.Header.FrameId)
				}
			}
		}
	}
}

func TestShortAnswersAreNotPadded(t *testing.T) {
	r := start(t, nil)
	if got := r.nearest(at("base_link", 0, 0, 0), 5); len(got.Points) != 0 || !math.IsInf(got.DataAge, 1) {
		t.Errorf("an empty map answers %+v", got)
	}
	r.feed("points", r.cloud("odom", xyz{1.5, 0, 0}, xyz{0, 2, 0}, xyz{0, 0, 3}))
	origin := at("", 0, 0, 0)
	for name, c := range map[string]struct {
		request any
		want    []float64
	}{
		"knn":              {&rosmsgs.KnnReq{Query: origin, K: 5}, []float64{1.5, 2, 3}},
		"knn within 2":     {&rosmsgs.KnnReq{Query: origin, K: 5, MaxDistance: 2}, []float64{1.5, 2}},
		"knn in a band":    {&rosmsgs.KnnReq{Query: at("", 0, 0, 1), K: 5, Band: rosmsgs.Band{MinHeight: 1, MaxHeight: math.Inf(1)}}, []float64{2}},
		"knn on a plane":   {&rosmsgs.KnnReq{Query: origin, K: 2, Band: rosmsgs.Band{Planar: true}}, []float64{0, 1.5}},
		"radius 2":         {&rosmsgs.RadiusReq{Query: origin, Radius: 2}, []float64{1.5, 2}},
		"radius 0":         {&rosmsgs.RadiusReq{Query: origin}, nil},
		"radius 0, on one": {&rosmsgs.RadiusReq{Query: at("", 0, 2, 0)}, []float64{0}},
		"radius 1e300":     {&rosmsgs.RadiusReq{Query: origin, Radius: 1e300}, []float64{1.5, 2, 3}},
	} {
		reply := reflect.ValueOf(r.conn.Call("~/"+strings.Fields(name)[0], c.request)).Elem()
		got := reply.FieldByName("Neighbors").Interface().(rosmsgs.Neighbors)
		if diff := cmp.Diff(c.want, got.Distances, near); diff != "" || got.Truncated || got.Header.FrameId != "odom" {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestAHugeRadiusGivesTheNearestAndSaysSo(t *testing.T) {
	points := scatter(2, 3*limits.LightResults, 10)
	r, _ := startWith(t, points)
	all := bruteForce(points, r3.Vec{})
	for _, c := range []struct{ limit, asked, want int }{
		{100_000, 0, len(all)}, {100_000, 10, 10}, {100_000, limits.LightResults, limits.LightResults},
		{2 * limits.LightResults, 0, 2 * limits.LightResults}, {50, math.MaxInt32, 50},
	} {
		r.set(params{"max_results": c.limit})
		got := call[rosmsgs.RadiusRes](r, "radius", &rosmsgs.RadiusReq{Query: at("lidar", 0, 0, 0), Radius: 1000, MaxResults: uint32(c.asked)}).Neighbors
		if len(got.Distances) != c.want || math.Abs(got.Distances[c.want-1]-all[c.want-1]) > 1e-4 || got.Truncated != (c.want < len(all)) {
			t.Errorf("%+v: %d points, truncated %t", c, len(got.Distances), got.Truncated)
		}
	}
}

func outcome(reply any) (success bool, message string) {
	fields := reflect.ValueOf(reply).Elem()
	return fields.FieldByName("Success").Bool(), fields.FieldByName("Message").String()
}

func (r *rig) expectRefusal(service string, request any, mentions ...string) {
	r.Helper()
	success, message := outcome(r.conn.Call("~/"+service, request))
	if success {
		r.Errorf("%s succeeded, but should be refused for %v", service, mentions)
	}
	expectMention(r, message, mentions...)
}

func (r *rig) expectSuccess(service string, request any) {
	r.Helper()
	if success, message := outcome(r.conn.Call("~/"+service, request)); !success {
		r.Fatalf("%s: %s", service, message)
	}
}

func TestABadRequestIsRefusedByName(t *testing.T) {
	r, nan := start(t, nil), math.NaN()
	r.feed("points", r.cloud("odom", xyz{1, 0, 0}))
	r.feed("fix", r.fix(50, 7))
	path := nav_msgs.Path{Poses: make([]geometry_msgs.PoseStamped, 1)}

	r.expectRefusal("knn", &rosmsgs.KnnReq{}, "k is 0", "1 to 100000")
	r.expectRefusal("knn", &rosmsgs.KnnReq{K: 4e9}, "k is 4000000000")
	r.expectRefusal("knn", &rosmsgs.KnnReq{K: 1, Query: at("", 0, nan, 0)}, "query.point", "finite")
	r.expectRefusal("knn", &rosmsgs.KnnReq{K: 1, Query: at("", 1e30, 0, 0)}, "query.point")
	r.expectRefusal("knn", &rosmsgs.KnnReq{K: 1, Query: at("mars", 0, 0, 0)}, "query.header", "mars", "odom")
	r.expectRefusal("knn", &rosmsgs.KnnReq{K: 1, Query: at(strings.Repeat("x", 1000), 0, 0, 0)}, "frame_id", "255")
	r.expectRefusal("knn", &rosmsgs.KnnReq{K: 1, MaxDistance: nan}, "max_distance")
	r.expectRefusal("knn", &rosmsgs.KnnReq{K: 1, Strategy: "best"}, "strategy", "auto, dfs-box")
	r.expectRefusal("knn", &rosmsgs.KnnReq{K: 1, Band: rosmsgs.Band{MinHeight: 1}}, "band.min_height")
	r.expectRefusal("knn", (*rosmsgs.KnnReq)(nil), "internal error")
	r.expectRefusal("radius", &rosmsgs.RadiusReq{Radius: -1}, "radius is -1", "0 or more")
	r.expectRefusal("radius", &rosmsgs.RadiusReq{Radius: math.Inf(1)}, "radius", "finite")
	r.expectRefusal("batch_search", &rosmsgs.BatchSearchReq{K: 1, Queries: sensor_msgs.PointCloud2{Width: 9, Height: 1}}, "queries")
	r.expectRefusal("batch_search", &rosmsgs.BatchSearchReq{K: 100_000, Queries: *r.cloud("", scatter(0, 11, 1)...)}, "11 points", "limit is 10")
	r.expectRefusal("nearby_fixes", &rosmsgs.NearbyFixesReq{Latitude: 91, K: 1}, "latitude")
	r.expectRefusal("nearby_fixes", &rosmsgs.NearbyFixesReq{MaxDistance: -1}, "max_distance")
	r.expectRefusal("clearance", &rosmsgs.ClearanceReq{RobotRadius: 1, MaxHeight: 1}, "path.poses", "1 to 100000")
	r.expectRefusal("clearance", &rosmsgs.ClearanceReq{Path: path, MaxHeight: 1}, "robot_radius")
	r.expectRefusal("clearance", &rosmsgs.ClearanceReq{Path: path, RobotRadius: 1}, "max_height")
	r.expectRefusal("simplify", &rosmsgs.SimplifyReq{}, "k is 0")
	r.expectRefusal("simplify", &rosmsgs.SimplifyReq{K: 1, MaxIterations: 4e9}, "max_iterations")
	r.expectRefusal("clear_box", &rosmsgs.ClearBoxReq{MinCorner: geometry_msgs.Point{Z: 1}}, "min_corner")
	r.expectRefusal("clear_box", &rosmsgs.ClearBoxReq{MaxCorner: geometry_msgs.Point{Z: nan}}, "max_corner")
	r.expectRefusal("save_map", &rosmsgs.MapFileReq{Name: "../escape"}, "escape")
	r.expectRefusal("load_map", &rosmsgs.MapFileReq{Name: "missing"}, "missing")
	r.expectRefusal("load_map", &rosmsgs.MapFileReq{Placement: rosgeom.TransformMessage(shift(nan, 0, 0))}, "placement")

	r.expectPoints(r3.Vec{X: 1})
	if d := r.diagnose("requests"); d.number("refused") != d.number("requests")-1 {
		t.Errorf("got %+v", d)
	}
}

func TestQueriesFollowAJumpOfLocalisation(t *testing.T) {
	r := start(t, params{"tf_wait": 10})
	r.move("map", "odom_combined", shift(0, 0, 0))
	r.feed("points", r.cloud("odom_combined", xyz{2, 0, 0}))
	r.advance(time.Second)
	query := at("map", 0, 0, 0)
	query.Header.Stamp = r.conn.Now()
	answered := make(chan *rosmsgs.KnnRes)
	go func() { answered <- call[rosmsgs.KnnRes](r, "knn", &rosmsgs.KnnReq{Query: query, K: 1}) }()
	r.move("map", "odom_combined", shift(1, 0, 0))
	stamped := (<-answered).Neighbors
	r.advance(time.Second)
	for _, got := range []rosmsgs.Neighbors{stamped, r.nearest(at("map", 0, 0, 0), 1)} {
		if len(got.Points) != 1 || got.Points[0].X != 3 || !got.Header.Stamp.Equal(query.Header.Stamp) {
			t.Errorf("got %+v", got)
		}
	}
}

func TestABatchEqualsItsQueriesOneByOne(t *testing.T) {
	const k = 40
	r, _ := startWith(t, scatter(3, 2000, 10))
	queries := scatter(4, 1000, 10)
	queries[5][1] = float32(math.NaN())
	reply := call[rosmsgs.BatchSearchRes](r, "batch_search", &rosmsgs.BatchSearchReq{Queries: *r.cloud("lidar", queries...), K: k})
	found, err := cloud.NewReader(&reply.Neighbors)
	if err != nil || len(reply.Counts) != len(queries) || reply.Counts[5] != 0 || found.Len() != k*(len(queries)-1) {
		t.Fatalf("%s: %d counts, %d neighbours, %v", reply.Message, len(reply.Counts), found.Len(), err)
	}
	next := 0
	for _, q := range slices.Delete(queries, 5, 6) {
		for _, want := range r.nearest(at("lidar", float64(q[0]), float64(q[1]), float64(q[2])), k).Distances {
			if got := r3.Norm(r3.Sub(found.At(next), tf.Widen(q))); math.Abs(got-want) > 1e-4 {
				t.Fatalf("neighbour %d is %g away, want %g", next, got, want)
			}
			next++
		}
	}
}

func TestSimplifyFindsTheClusters(t *testing.T) {
	r := start(t, params{"voxel_size": 0})
	r.expectRefusal("simplify", &rosmsgs.SimplifyReq{K: 2}, "empty")
	r.feed("points", r.cloud("odom", xyz{1, 0, 0}, xyz{3, 0, 0}, xyz{0, 50, 0}, xyz{0, 52, 0}))
	reply := call[rosmsgs.SimplifyRes](r, "simplify", &rosmsgs.SimplifyReq{K: 2, Seed: 1})
	got, err := cloud.NewReader(&reply.Centroids)
	if err != nil || got.Len() != 2 || r3.Add(got.At(0), got.At(1)) != (r3.Vec{X: 2, Y: 51}) || reply.Iterations == 0 {
		t.Errorf("got %+v, %v", reply, err)
	}
}

func TestEachReplyShowsWholeScans(t *testing.T) {
	const scans, size = 30, 100
	r := start(t, params{"voxel_size": 0})
	var clients sync.WaitGroup
	for range 4 {
		clients.Go(func() {
			for found := 0; found < scans*size && t.Context().Err() == nil; time.Sleep(100 * time.Microsecond) {
				found = len(call[rosmsgs.RadiusRes](r, "radius", &rosmsgs.RadiusReq{Radius: 100}).Neighbors.Points)
				if found%size != 0 {
					t.Errorf("a reply holds %d points, which is part of a scan", found)
				}
			}
		})
	}
	r.mount("odom", "base_link", shift(0, 0, 0))
	for seed := range uint64(scans) {
		r.feed("points", r.cloud("odom", scatter(seed, size, 10)...))
	}
	clients.Wait()
}
