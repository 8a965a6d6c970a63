package livemap

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap/track"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

func onX(xs ...float32) (points [][3]float32) {
	for _, x := range xs {
		points = append(points, [3]float32{x, 0, 0})
	}
	return points
}

func TestAVoxelKeepsOnePointAsMeasured(t *testing.T) {
	m := newMap(func(s *Settings) { s.VoxelSize = 0.1 })
	change := see(t, m, 0, onX(-0.01, 0.01, 0.09, -0.09, 0.11)...)
	wantXs(t, m, -0.01, 0.01, 0.11)
	if change.Added != 3 || change.Refreshed != 2 {
		t.Errorf("got %+v", change)
	}
	version := m.Stats().Version
	if see(t, m, 1, onX(0.05)...); m.Stats().Version != version {
		t.Error("seeing a voxel again changed the map's version")
	}
}

func TestVoxelSizeZeroKeepsEveryPoint(t *testing.T) {
	m := newMap(func(s *Settings) { s.VoxelSize, s.MaxPoints = 0, 4 })
	see(t, m, 0, onX(1, 1, 1.001)...)
	wantXs(t, m, 1, 1, 1.001)
	see(t, m, 1, onX(2, 2, 2)...)
	wantXs(t, m, 1.001, 2, 2, 2)
}

func TestAWildPointCostsOnlyItself(t *testing.T) {
	wild := onX(1e30, 1, float32(math.NaN()), 2, float32(math.Inf(-1)))
	for _, noViewpoint := range []bool{false, true} {
		m := newMap(nil)
		if change := insert(t, m, Scan{Points: wild, MaxRangeRays: wild, NoViewpoint: noViewpoint}); change.Filtered != 3 {
			t.Errorf("got %+v", change)
		}
		wantXs(t, m, 1, 2)
	}
}

func TestAWildPoseIsRefusedAndTheMapStays(t *testing.T) {
	m := newMap(nil)
	see(t, m, 0, onX(1)...)
	for want, scan := range map[string]Scan{
		"sensor's pose": {Sensor: at(math.NaN(), 0, 0)},
		"robot's pose":  {Base: at(0, math.Inf(1), 0)},
		"4000 km":       {Sensor: at(0, 4e6, 0)},
	} {
		scan.Points = onX(2)
		if _, err := m.Insert(scan); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one about %q", err, want)
		}
	}
	wantXs(t, m, 1)
}

func TestMapSizedCoordinatesKeepTheirPrecision(t *testing.T) {
	m := newMap(func(s *Settings) { s.VoxelSize = 0.01 })
	var want []r3.Vec
	// The robot drives on for 60 km, so the origin must follow it more than once.
	for y := 4e6; y <= 4.06e6; y += 10_000 {
		insert(t, m, Scan{Points: [][3]float32{{1, 0, 0}, {1, 0.05, 0}}, Sensor: at(500_000, y, 100)})
		want = append(want, r3.Vec{X: 500_001, Y: y, Z: 100}, r3.Vec{X: 500_001, Y: y + 0.05, Z: 100})
		got := pointsOf(m)
		for i := range want {
			// Points left far behind may blur a little, but the present ones may not.
			tolerance := 0.004
			if i >= len(want)-2 {
				tolerance = 0.001
			}
			if len(got) != len(want) || r3.Norm(r3.Sub(got[i], want[i])) > tolerance {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	}
}

func TestFiltersApplyInTheBaseFrame(t *testing.T) {
	m := newMap(func(s *Settings) {
		s.Height = &Interval{0.1, 1}
		s.SelfBox = &r3.Box{Min: r3.Vec{X: -0.1, Y: -0.2}, Max: r3.Vec{X: 0.6, Y: 0.2, Z: 0.5}}
	})
	base := tf.FromRPY(r3.Vec{X: 10, Z: 5}, 0, 0, 90*degree)
	points := [][3]float32{{0.5, 0, 0}, {0, -0.5, 0}, {2, -1, -0.25}, {2, -2, 0.75}, {2, -3, 0.5}}
	if change := insert(t, m, Scan{Points: points, Base: base, Sensor: base.Mul(at(0, 0, 0.3))}); change.Filtered != 3 {
		t.Errorf("got %+v", change)
	}
	wantXs(t, m, 10.5, 13)
}

func TestPointsExpireUnlessSeenAgain(t *testing.T) {
	m := newMap(func(s *Settings) { s.MaxAge = 5 * time.Second })
	see(t, m, 0, onX(1, 2)...)
	see(t, m, 3, onX(1.01, 3)...)
	m.Advance(after(5))
	wantXs(t, m, 1, 2, 3)
	m.Advance(after(5.1))
	wantXs(t, m, 1, 3)
	see(t, m, 8.1, onX(2)...)
	wantXs(t, m, 2)
	if m.Stats().Expired != 3 {
		t.Errorf("got %+v", m.Stats())
	}
}

func TestNoMaxAgeKeepsPointsForEver(t *testing.T) {
	m := newMap(nil)
	see(t, m, 0, onX(1)...)
	for hours := range 1000 {
		m.Advance(after(3600 * float64(hours)))
	}
	wantXs(t, m, 1)
}

func TestClockJumps(t *testing.T) {
	// The point is 4 s old at the jump, and lasts 5 s.
	for name, c := range map[string]struct{ to, lasts float64 }{
		"the clock is set": {1e8, 1},
		"a slight step":    {3.5, 1.5},
	} {
		t.Run(name, func(t *testing.T) {
			m := newMap(func(s *Settings) { s.MaxAge = 5 * time.Second })
			see(t, m, 0, onX(1)...)
			m.Advance(after(4))
			m.Advance(after(c.to))
			m.Advance(after(c.to + c.lasts - 0.1))
			wantXs(t, m, 1)
			m.Advance(after(c.to + c.lasts + 0.1))
			wantXs(t, m)
		})
	}
}

func TestAgesCanRestart(t *testing.T) {
	m := newMap(func(s *Settings) { s.MaxAge = 5 * time.Second })
	see(t, m, 0, onX(1)...)
	m.Advance(after(4))
	m.RestartAges()
	m.Advance(after(8.9))
	wantXs(t, m, 1)
	m.Advance(after(9.1))
	wantXs(t, m)
}

func TestTheCapTakesThePointsSeenLongestAgo(t *testing.T) {
	m := newMap(func(s *Settings) { s.MaxPoints = 3 })
	see(t, m, 0, onX(1, 2, 3)...)
	see(t, m, 0, onX(4, 1)...)
	wantXs(t, m, 1, 3, 4)
	see(t, m, 1, onX(5, 6, 7, 8, 9)...)
	wantXs(t, m, 5, 6, 7)
}

func TestTheWindowFollowsTheRobot(t *testing.T) {
	m := newMap(func(s *Settings) { s.WindowRadius, s.ClearSeenThrough = 5, false })
	insert(t, m, Scan{Points: onX(-4, 1, 5, 6)})
	wantXs(t, m, -4, 1, 5)
	insert(t, m, Scan{Points: onX(6), Base: at(2, 0, 0)})
	wantXs(t, m, 1, 5, 6)
}

func TestALongDriveStaysWithinItsLimits(t *testing.T) {
	if testing.Short() {
		t.Skip("the street is slow to simulate")
	}
	t.Parallel()
	lidar := sim.VLP16()
	lidar.Columns = 100
	for name, limit := range map[string]func(*Settings){
		"max_points":    func(s *Settings) { s.MaxPoints = 10_000 },
		"max_age":       func(s *Settings) { s.MaxAge = 8 * time.Second },
		"window_radius": func(s *Settings) { s.WindowRadius = 40 },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := newMap(limit)
			var early Stats
			for i := range 200 {
				points, pose := sim.Street{Seed: 1}.Scan(nil, lidar, 25*float64(i), float64(i))
				insert(t, m, Scan{Points: points, Sensor: pose, Base: pose, Time: after(float64(i))})
				if i == 50 {
					early = m.Stats()
				}
			}
			if end := m.Stats(); end.Points > early.Points*3/2 || end.Bytes > early.Bytes*3/2 || end.Points != m.voxels.Len() {
				t.Errorf("over 5 km the map grew from %+v to %+v", early, end)
			}
		})
	}
}

func TestSettingsChangeWhileRunning(t *testing.T) {
	m, s := newMap(nil), Defaults()
	for i, x := range []float32{3.1, 1.1, 1.6, 2.1, 4.1} {
		see(t, m, float64(i), onX(x)...)
	}
	s.MaxPoints = 3
	m.Configure(s)
	wantXs(t, m, 1.6, 2.1, 4.1)
	s.MaxAge = 1500 * time.Millisecond
	m.Configure(s)
	wantXs(t, m, 2.1, 4.1)
}

func TestClearBoxIsExactForATurnedBox(t *testing.T) {
	rng, m := seeded(), newMap(nil)
	points := make([][3]float32, 5000)
	for i := range points {
		points[i] = [3]float32{10 * rng.Float32(), 10 * rng.Float32(), 3 * rng.Float32()}
	}
	insert(t, m, Scan{Points: points, Sensor: at(9000, 0, 0)})
	frame := tf.FromRPY(r3.Vec{X: 9005, Y: 5, Z: 1}, 0.2, -0.3, 0.8)
	box := r3.Box{Min: r3.Vec{X: -4, Y: -1, Z: -1}, Max: r3.Vec{X: 4, Y: 1, Z: 1}}
	before := pointsOf(m)
	want := slices.DeleteFunc(slices.Clone(before), func(p r3.Vec) bool { return box.Contains(frame.Inverse().Apply(p)) })

	removed := m.ClearBox(frame, box)
	if removed < 100 || removed != len(before)-len(want) || !slices.Equal(pointsOf(m), want) {
		t.Fatalf("removed %d points, want %d", removed, len(before)-len(want))
	}
	if again := insert(t, m, Scan{Points: points, Sensor: at(9000, 0, 0), NoViewpoint: true}); again.Added != removed {
		t.Errorf("%d points came back when seen again, want %d", again.Added, removed)
	}
}

func TestANewFrameForgetsThePointsAndResetTheFixesToo(t *testing.T) {
	m := newMap(nil)
	see(t, m, 0, onX(1)...)
	if err := m.Track().Add(track.Fix{Latitude: 50, Longitude: 8}); err != nil {
		t.Fatal(err)
	}
	m.SetFrame("odom")
	wantXs(t, m, 1)
	m.SetFrame("odom_combined")
	wantXs(t, m)
	if m.Track().Len() != 1 {
		t.Error("the new frame cost the fix")
	}
	see(t, m, 0, onX(1)...)
	m.Reset()
	wantXs(t, m)
	if _, hasDatum := m.Track().Datum(); hasDatum || m.Track().Len() != 0 || m.Frame() != "odom_combined" {
		t.Error("a reset should forget the track and keep the frame")
	}
}

// layer returns a scan of points that all lie at the given height.
func layer(height int) [][3]float32 {
	points := make([][3]float32, 1000)
	for i := range points {
		points[i] = [3]float32{float32(i % 40), float32(i / 40), float32(height)}
	}
	return points
}

func TestReadersAndSavesSeeWholeScans(t *testing.T) {
	// The cap holds five scans, so each later one also evicts one.
	m, dir := newMap(func(s *Settings) { s.MaxPoints = 5000 }), t.TempDir()
	wantWholeLayers := func(m *Map) {
		s, layers := m.Snapshot(), map[float32]int{}
		defer s.Release()
		found, _ := s.Tree().Within(nil, [3]float32{}, spatial.Query{Unsorted: true})
		for _, n := range found {
			layers[n.Point[2]]++
		}
		for height, n := range layers {
			if n != 1000 || len(found) != s.Stats.Points {
				t.Errorf("a snapshot of %d points has %d at the height %v", len(found), n, height)
			}
		}
	}
	var done atomic.Bool
	var readers sync.WaitGroup
	for range 8 {
		readers.Go(func() {
			for !done.Load() {
				wantWholeLayers(m)
				runtime.Gosched()
			}
		})
	}
	readers.Go(func() {
		for loaded := newMap(nil); !done.Load(); wantWholeLayers(loaded) {
			_, saving := m.Save(dir, "live")
			if _, loading := tryLoad(loaded, dir, "live", nil); saving != nil || loading != nil {
				t.Error(saving, loading)
			}
		}
	})
	for height := range 40 {
		see(t, m, float64(height), layer(height)...)
	}
	done.Store(true)
	readers.Wait()
}

func TestAScanAllocatesNothingByItsSize(t *testing.T) {
	m := newMap(func(s *Settings) { s.MaxAge, s.WindowRadius, s.Height = time.Minute, 50, &Interval{-1, 9} })
	scan := depthCamera(160, 120).scan(corridor(), 0, sim.Pose{}, seeded())
	insert(t, m, scan)
	if allocations := testing.AllocsPerRun(5, func() { insert(t, m, scan) }); allocations > 5 {
		t.Errorf("a scan made %v allocations", allocations)
	}
}
