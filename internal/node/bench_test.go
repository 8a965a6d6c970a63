package node

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/livemap/track"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/rosgeom"
	"github.com/unis/unis/internal/sensor"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/rosmsgs"
)

// Each benchmark here runs a job at its usual size and at ten times that.
var scales = []int{1, 10}

var street = sim.Street{Seed: 1}

// startQuiet starts a node that publishes nothing but its diagnostics.
func startQuiet(b *testing.B, maxPoints int) *rig {
	b.Helper()
	return start(b, params{"max_points": maxPoints, "map_rate": 0, "grid_rate": 0, "marker_rate": 0, "stale_after": 1e6})
}

// startInStreet fills a map to its cap with scans of the street from x = 0 on.
func startInStreet(b *testing.B, points int) *rig {
	b.Helper()
	r := startQuiet(b, points)
	for x := 0.0; r.size() < points; x += 4 {
		scan, pose := street.Scan(nil, sim.HDL64(), x, 0)
		r.mount("odom", "lidar", pose)
		r.feed("points", r.cloud("lidar", scan...))
	}
	return r
}

// recordFixes replaces the track with fixes that lie step metres apart, in rows of 300.
func (r *rig) recordFixes(n int, step float64) {
	frame, fixes := geo.NewFrame(geo.LatLon{Lat: 50, Lon: 7}), make([]*track.Fix, n)
	for i := range fixes {
		place := frame.LatLon(r3.Vec{X: step * float64(i%300), Y: step * float64(i/300)})
		fixes[i] = &track.Fix{Latitude: place.Lat, Longitude: place.Lon}
	}
	r.mapper.Track().Replace(nil, fixes)
}

func (r *rig) measure(b *testing.B, job string, size int, service string, request any) {
	b.Run(fmt.Sprintf("%s=%d", job, size), func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			if success, message := outcome(r.conn.Call("~/"+service, request)); !success {
				b.Fatal(message)
			}
		}
	})
}

// batchOnTheRoad asks for the five neighbours, at any distance, of points at z = 0.
func (r *rig) batchOnTheRoad(n int, band rosmsgs.Band) *rosmsgs.BatchSearchReq {
	queries := scatter(1, n, 20)
	for i := range queries {
		queries[i][2] = 0
	}
	return &rosmsgs.BatchSearchReq{Queries: *r.cloud("", queries...), K: 5, MaxDistance: 1e9, Band: band}
}

// downTheStreet asks whether a car fits along the first 20 m of the road's middle.
func downTheStreet(poses int, minHeight, maxHeight float64) *rosmsgs.ClearanceReq {
	req := &rosmsgs.ClearanceReq{MinHeight: minHeight, MaxHeight: maxHeight}
	req.Footprint.Points = []geometry_msgs.Point32{{X: 2, Y: 0.9}, {X: -2, Y: 0.9}, {X: -2, Y: -0.9}, {X: 2, Y: -0.9}}
	for i := range poses {
		req.Path.Poses = append(req.Path.Poses, geometry_msgs.PoseStamped{Pose: rosgeom.Upright(r3.Vec{X: 20 * float64(i) / float64(poses)})})
	}
	return req
}

// BenchmarkGrowingMap asks the same of a map of 200,000 points and of one of 2 million.
func BenchmarkGrowingMap(b *testing.B) {
	here := at("", 5, 0, 1)
	for _, scale := range scales {
		size := 200_000 * scale
		r := startInStreet(b, size)
		r.measure(b, "knn/map", size, "knn", &rosmsgs.KnnReq{Query: here, K: 5})
		r.measure(b, "radius/map", size, "radius", &rosmsgs.RadiusReq{Query: here, Radius: 1.2})
		r.measure(b, "empty-band/map", size, "knn", &rosmsgs.KnnReq{Query: at("", 5, 0, 0), K: 5, Band: emptyBand})
		r.measure(b, "simplify/map", size, "simplify", &rosmsgs.SimplifyReq{K: 100, MaxIterations: 20})
		r.measure(b, "save/map", size, "save_map", &rosmsgs.MapFileReq{Name: "map"})
		r.expectSuccess("save_map", &rosmsgs.MapFileReq{Name: "map"}) // A filter may have skipped the saves above.
		r.measure(b, "load/map", size, "load_map", &rosmsgs.MapFileReq{Name: "map"})
	}
}

// emptyBand is a slice through the road's noise that is too thin to hold a point. Nearly
// every box of the road reaches into it, so a search in it reads them all.
var emptyBand = rosmsgs.Band{MinHeight: 1e-12, MaxHeight: 2e-12}

// BenchmarkGrowingRequest asks ever more of a map of 2 million points.
func BenchmarkGrowingRequest(b *testing.B) {
	r, here := startInStreet(b, 2_000_000), at("", 5, 0, 1)
	for _, scale := range scales {
		n := 10_000 * scale
		r.measure(b, "knn/k", n, "knn", &rosmsgs.KnnReq{Query: here, K: uint32(n)})
		r.measure(b, "huge-radius/results", n, "radius", &rosmsgs.RadiusReq{Query: here, Radius: 1e9, MaxResults: uint32(n)})
		r.measure(b, "batch/queries", n, "batch_search", r.batchOnTheRoad(n, rosmsgs.Band{}))
		r.measure(b, "empty-band/queries", n/1000, "batch_search", r.batchOnTheRoad(n/1000, emptyBand))
		r.measure(b, "clearance/poses", n, "clearance", downTheStreet(n, 0.3, 2))
		r.measure(b, "empty-band/poses", n/1000, "clearance", downTheStreet(n/1000, emptyBand.MinHeight, emptyBand.MaxHeight))
		r.measure(b, "simplify/k", n/100, "simplify", &rosmsgs.SimplifyReq{K: uint32(n / 100), MaxIterations: 20})
	}
}

// BenchmarkGrowingTrack asks for ten fixes. Where thousands are as good as equally far,
// each must be measured along the ground.
func BenchmarkGrowingTrack(b *testing.B) {
	r := startQuiet(b, 1)
	for _, scale := range scales {
		n := 10_000 * scale
		r.recordFixes(n, 1)
		r.measure(b, "near/fixes", n, "nearby_fixes", &rosmsgs.NearbyFixesReq{Latitude: 50, Longitude: 7, K: 10})
		r.measure(b, "antipode/fixes", n, "nearby_fixes", &rosmsgs.NearbyFixesReq{Latitude: -50, Longitude: -173, K: 10})
		r.recordFixes(n, 0)
		r.measure(b, "parked/fixes", n, "nearby_fixes", &rosmsgs.NearbyFixesReq{Latitude: 50, Longitude: 7, K: 10})
	}
}

// BenchmarkGrowingCloud maps two scans of the street in turn, a metre apart.
func BenchmarkGrowingCloud(b *testing.B) {
	for _, scale := range scales {
		lidar := sim.HDL64()
		lidar.Columns *= scale
		r, points := startQuiet(b, 2_000_000), 0
		var scans [2]*sensor_msgs.PointCloud2
		for i := range scans {
			scan, pose := street.Scan(nil, lidar, float64(i), 0)
			r.mount("odom", fmt.Sprint("lidar", i), pose)
			scans[i] = r.cloud(fmt.Sprint("lidar", i), scan...)
			points = len(scan)
		}
		b.Run(fmt.Sprint("points=", points), func(b *testing.B) {
			b.ReportAllocs()
			pipeline := sensor.NewPipeline(0, r.config, r.frames, r.mapper)
			for i := 0; b.Loop(); i++ {
				if err := pipeline.Map(scans[i%2]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkBesideHeavyRequests maps a scan and asks for five neighbours a hundred times,
// first by itself and then while a heavy request of every kind runs without pause.
func BenchmarkBesideHeavyRequests(b *testing.B) {
	r, here := startInStreet(b, 2_000_000), at("", 5, 0, 1)
	scan, pose := street.Scan(nil, sim.HDL64(), 5, 0)
	r.mount("odom", "lidar", pose)
	cloud := r.cloud("lidar", scan...)
	sense := func(b *testing.B) {
		pipeline := sensor.NewPipeline(0, r.config, r.frames, r.mapper)
		var scans, searches monitor.Latencies
		for b.Loop() {
			began := time.Now()
			if err := pipeline.Map(cloud); err != nil {
				b.Fatal(err)
			}
			scans.Add(time.Since(began))
			for range 100 {
				began = time.Now()
				r.nearest(here, 5)
				searches.Add(time.Since(began))
			}
		}
		for name, l := range map[string]*monitor.Latencies{"scan": &scans, "knn": &searches} {
			p50, p99 := l.Percentiles()
			b.ReportMetric(p50.Seconds()*1000, name+"-p50-ms")
			b.ReportMetric(p99.Seconds()*1000, name+"-p99-ms")
		}
	}
	b.Run("idle", sense)

	var clients sync.WaitGroup
	var done atomic.Bool
	for service, request := range map[string]any{
		"radius":       &rosmsgs.RadiusReq{Query: here, Radius: 1e9},
		"batch_search": r.batchOnTheRoad(4000, emptyBand),
		"clearance":    downTheStreet(100_000, 0.3, 2),
		"simplify":     &rosmsgs.SimplifyReq{K: 10_000},
		"save_map":     &rosmsgs.MapFileReq{Name: "map"},
	} {
		clients.Go(func() {
			for !done.Load() {
				r.conn.Call("~/"+service, request)
			}
		})
	}
	b.Run("busy", sense)
	done.Store(true)
	_ = r.stop() // This abandons the requests.
	clients.Wait()
}
