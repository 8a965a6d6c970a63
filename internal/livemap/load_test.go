package livemap

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/livemap/freespace"
	"github.com/unis/unis/internal/livemap/mapfile"
	"github.com/unis/unis/internal/livemap/track"
	"github.com/unis/unis/internal/tf"
)

// seenFree reports whether a place was seen empty near the height 0.
func seenFree(m *Map, x, y float64) bool {
	s, cell := m.Snapshot(), freespace.CellAt(x, y)
	defer s.Release()
	free := s.Free.Within(cell.Tile(), -0.1, 0.1)
	return free.Has(cell)
}

func ring(radius float64) [][3]float32 { return fan(func(int) float64 { return radius }) }

// The file is never written again: every later release must load it as it is.
func TestFormatVersion2Loads(t *testing.T) {
	m := New(Defaults())
	load(t, m, "testdata", "v2.unis", nil)
	if diff := cmp.Diff(version2(), m.capture(), cmpopts.IgnoreFields(mapfile.Map{}, "FreeSpace")); diff != "" {
		t.Error(diff)
	}
	if !m.Provisional() || !seenFree(m, 0.3, 0.1) || seenFree(m, 0.7, 0.1) {
		t.Error("want a provisional frame, and free space within half a metre")
	}
}

// version2 is what the pinned file holds, apart from its free space.
func version2() *mapfile.Map {
	return &mapfile.Map{
		Frame: "base_link", Provisional: true,
		Points: []mapfile.Point{
			{Offset: [3]float32{4, 5, 0.025}, Age: 40, Ageless: true, Wall: true, Evidence: 16, Spacing: 8, Nearest: 255, Span: 65535},
			{Offset: [3]float32{1, 2, 0.25}, Age: 30, Flat: true, Missed: true, Evidence: 7, Spacing: 3, Nearest: 20, Farthest: 41, Span: 310},
			{Offset: [3]float32{-3.5, 0.125, 0}, Age: 2.5, Floor: true, Evidence: 4, Spacing: 12, Nearest: 46, Farthest: 46},
		},
		Datum: &geo.LatLon{Lat: 50.25, Lon: 7.5},
		Fixes: []*track.Fix{{Stamp: time.Unix(1_700_000_000, 500), Frame: "gps", Status: -2, Latitude: 50.25, Longitude: 7.5, Altitude: 71.5}},
	}
}

// loadWalls loads a prior 2-D map with a wall cell at each x.
func loadWalls(t *testing.T, m *Map, xs ...float32) {
	t.Helper()
	saved := new(mapfile.Map)
	for _, x := range xs {
		for z := float32(0.025); z < 1; z += 0.05 {
			saved.Points = append(saved.Points, mapfile.Point{Offset: [3]float32{x, 0.01, z}, Ageless: true, Wall: true})
		}
	}
	if _, err := replace(m, &File{saved: saved}, nil); err != nil {
		t.Fatal(err)
	}
}

func distinctXs(m *Map) (xs []float64) {
	for _, p := range pointsOf(m) {
		if math.Abs(p.Y) < 0.02 && p.X > 0 {
			xs = append(xs, math.Round(p.X))
		}
	}
	return slices.Compact(xs)
}

func TestAPriorOutlastsAgeAndFramesButNotALidarsBeams(t *testing.T) {
	m := New(Settings{VoxelSize: 0.05, MaxPoints: 1000, MaxAge: time.Second, ClearSeenThrough: true, MaxFixes: 1})
	loadWalls(t, m, 1, 5)
	m.SetFrame("base_link")
	see(t, m, 0, onX(7)...)
	m.SetFrame("odom")
	see(t, m, 0, onX(8)...)
	m.Advance(after(60))
	if got := distinctXs(m); !slices.Equal(got, []float64{1, 5}) {
		t.Fatalf("the map holds x = %v, want only the prior", got)
	}
	for i := range 4 {
		insert(t, m, Scan{Points: ring(3), Sensor: at(0, 0, 0.2), Time: after(61 + float64(i)/10)})
	}
	if got := distinctXs(m); !slices.Equal(got, []float64{3, 5}) {
		t.Errorf("the map holds x = %v, want the nearer wall gone at every height", got)
	}
}

func TestLivePointsGetIntoAMapThatAPriorFills(t *testing.T) {
	m := newMap(func(s *Settings) { s.MaxPoints = 20 })
	loadWalls(t, m, 1)
	see(t, m, 0, onX(2)...)
	if got := distinctXs(m); !slices.Equal(got, []float64{1, 2}) || m.Stats().Points != 20 {
		t.Errorf("the map holds %d points, at x = %v", m.Stats().Points, got)
	}
}

func TestAnObstacleDisplacesFloorInACoarserVoxel(t *testing.T) {
	m := newMap(func(s *Settings) { s.VoxelSize = 1 })
	saved := &mapfile.Map{Points: []mapfile.Point{{Offset: [3]float32{0.1}, Floor: true}, {Offset: [3]float32{0.2, 0, 0.3}}, {Offset: [3]float32{0.3}, Floor: true}}}
	if _, err := replace(m, &File{saved: saved}, nil); err != nil {
		t.Fatal(err)
	}
	wantXs(t, m, 0.2)
}

func TestMoveCarriesPointsFreeSpaceAndFixes(t *testing.T) {
	m := newMap(nil)
	insert(t, m, Scan{Points: ring(1)})
	addFix(t, m, track.Fix{Latitude: 50, Longitude: 8, MapFrame: "odom", Position: r3.Vec{X: 1}})
	if err := m.Move(at(math.NaN(), 0, 0)); err == nil {
		t.Error("a motion of NaN was taken")
	}
	if err := m.Move(tf.FromRPY(r3.Vec{X: 5}, 0, 0, 90*degree)); err != nil {
		t.Fatal(err)
	}
	onRing := count(m, func(p r3.Vec) bool { return math.Abs(math.Hypot(p.X-5, p.Y)-1) < 1e-5 })
	if onRing < 100 || onRing != m.Stats().Points || !seenFree(m, 5.3, 0) || seenFree(m, 0.3, 0) {
		t.Errorf("%d of %d points moved, or the free space did not", onRing, m.Stats().Points)
	}
	if got := m.Track().Fixes()[0].Position; r3.Norm(r3.Sub(got, r3.Vec{X: 5, Y: 1})) > 1e-9 {
		t.Errorf("the fix is at %v", got)
	}
	if m.ForgetPoints(); m.Stats().Points != 0 || seenFree(m, 5.3, 0) || m.Track().Len() != 1 {
		t.Error("forgetting should leave only the fix")
	}
}
