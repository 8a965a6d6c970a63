package livemap

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/livemap/mapfile"
	"github.com/unis/unis/internal/livemap/track"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

func save(t *testing.T, m *Map, name string) (dir string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "new", "maps")
	if n, err := m.Save(dir, name); err != nil || n != m.Stats().Points {
		t.Fatalf("saved %d of %d points: %v", n, m.Stats().Points, err)
	}
	return dir
}

func tryLoad(m *Map, dir, name string, placement *tf.Transform) (points int, err error) {
	file, err := m.Open(dir, name)
	if err != nil {
		return 0, err
	}
	return replace(m, file, placement)
}

func replace(m *Map, file *File, placement *tf.Transform) (points int, err error) {
	staged, err := m.Stage(file, placement)
	if err != nil {
		return 0, err
	}
	return m.Commit(staged)
}

func load(t *testing.T, m *Map, dir, name string, placement *tf.Transform) {
	t.Helper()
	if n, err := tryLoad(m, dir, name, placement); err != nil || n != m.Stats().Points {
		t.Fatalf("loaded %d of %d points: %v", n, m.Stats().Points, err)
	}
}

func addFix(t *testing.T, m *Map, f track.Fix) {
	t.Helper()
	if err := m.Track().Add(f); err != nil {
		t.Fatal(err)
	}
}

func TestALoadedMapIsTheSavedOne(t *testing.T) {
	m, rng := newMap(nil), seeded()
	for _, s := range []sensor{flatLidar(), depthCamera(160, 120)} {
		scan := s.scan(sim.Room(), 0, sim.Pose{}, rng)
		scan.Sensor = at(500_000, 4e6, 0).Mul(scan.Sensor)
		insert(t, m, scan)
	}
	addFix(t, m, track.Fix{Stamp: after(1), Frame: "gps", Latitude: 50, Longitude: 8, Altitude: math.NaN()})
	addFix(t, m, track.Fix{Latitude: 50.1, Longitude: 8, MapFrame: "odom", Position: r3.Vec{X: 1}})
	dir := save(t, m, "a map, né 1")

	loaded := New(Defaults())
	see(t, loaded, 0, onX(1)...)
	load(t, loaded, dir, "a map, né 1", nil)
	if !slices.Equal(pointsOf(loaded), pointsOf(m)) || loaded.Frame() != "odom" {
		t.Error("the points or their frame differ")
	}
	byOffset := func(saved *mapfile.Map) *mapfile.Map {
		slices.SortFunc(saved.Points, func(a, b mapfile.Point) int { return slices.Compare(a.Offset[:], b.Offset[:]) })
		return saved
	}
	want, got := byOffset(m.capture()), byOffset(loaded.capture())
	if !slices.Equal(got.Points, want.Points) {
		t.Error("the ages or the evidence differ")
	}
	want.Points, got.Points = nil, nil
	if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); diff != "" {
		t.Error(diff)
	}
}

func TestAgesGoOnAfterLoading(t *testing.T) {
	m := newMap(nil)
	see(t, m, 0, onX(3, 1)...)
	see(t, m, 4, onX(2)...)
	see(t, m, 6, onX(3)...)
	dir := save(t, m, "map")

	aging := newMap(func(s *Settings) { s.MaxAge = 7 * time.Second })
	load(t, aging, dir, "map", nil)
	aging.Advance(after(1e6))
	wantXs(t, aging, 1, 2, 3)
	aging.Advance(after(1e6 + 1.1))
	wantXs(t, aging, 2, 3)

	small := newMap(func(s *Settings) { s.MaxPoints = 1 })
	load(t, small, dir, "map", nil)
	wantXs(t, small, 3)

	coarse := newMap(func(s *Settings) { s.VoxelSize = 2.5 })
	load(t, coarse, dir, "map", nil)
	wantXs(t, coarse, 1, 3)
}

func TestALoadBuildsOnlyWhatTheLimitsKeep(t *testing.T) {
	m := newMap(nil)
	for height := range 100 {
		see(t, m, float64(height), layer(height)...)
	}
	dir := save(t, m, "map")
	for name, limit := range map[string]func(*Settings){
		"max_points": func(s *Settings) { s.MaxPoints = 2000 },
		"max_age":    func(s *Settings) { s.MaxAge = 1500 * time.Millisecond },
	} {
		small := newMap(limit)
		load(t, small, dir, "map", nil)
		newest := count(small, func(p r3.Vec) bool { return p.Z >= 98 })
		if got := small.Stats(); got.Points != 2000 || newest != 2000 || got.Bytes > m.Stats().Bytes/5 {
			t.Errorf("%s: %d points, %d of them the newest, take %d bytes", name, got.Points, newest, got.Bytes)
		}
	}
}

func TestAMapFromAnotherFrameNeedsAPlacement(t *testing.T) {
	m := newMap(nil)
	see(t, m, 0, [3]float32{1, 2, 0})
	addFix(t, m, track.Fix{Latitude: 50, Longitude: 8, MapFrame: "odom", Position: r3.Vec{Y: 3}})
	dir := save(t, m, "map")

	m.SetFrame("utm")
	see(t, m, 0, onX(7)...)
	if _, err := tryLoad(m, dir, "map", nil); err == nil || !strings.Contains(err.Error(), `"odom" and the map is in "utm"`) {
		t.Errorf("got the error %v", err)
	}
	placement := tf.FromRPY(r3.Vec{X: 500_000, Y: 4e6}, 0, 0, 90*degree)
	if _, err := tryLoad(m, dir, "map", new(at(1e11, 0, 0))); err == nil || !strings.Contains(err.Error(), "placement must") {
		t.Errorf("got the error %v", err)
	}
	wantXs(t, m, 7)

	load(t, m, dir, "map", &placement)
	fix := m.Track().Fixes()[0]
	got := []r3.Vec{pointsOf(m)[0], fix.Position}
	want := []r3.Vec{{X: 499_998, Y: 4e6 + 1}, {X: 499_997, Y: 4e6}}
	if !cmp.Equal(got, want, cmpopts.EquateApprox(0, 1e-3)) || fix.MapFrame != "utm" || m.Frame() != "utm" {
		t.Errorf("got %v in %q, want %v", got, fix.MapFrame, want)
	}
}

func TestAnUnfitFileIsRefusedByNameAndTheMapStays(t *testing.T) {
	m := newMap(nil)
	see(t, m, 0, onX(1, 2)...)
	dir := save(t, m, "good")
	good, err := os.ReadFile(filepath.Join(dir, "good"))
	if err != nil {
		t.Fatal(err)
	}
	see(t, m, 0, onX(3)...)
	for name, c := range map[string]struct {
		data []byte
		want error
	}{
		"cut":     {good[:len(good)-10], mapfile.ErrCut},
		"foreign": {[]byte("Dear diary,\n"), mapfile.ErrForeign},
		"newer":   {slices.Concat(good[:8], []byte{mapfile.Version + 1}, good[9:]), mapfile.ErrNewer},
		"missing": {nil, fs.ErrNotExist},
	} {
		if c.data != nil {
			if err := os.WriteFile(filepath.Join(dir, name), c.data, 0o600); err != nil {
				t.Fatal(err)
			}
		}
		if _, err := tryLoad(m, dir, name, nil); !errors.Is(err, c.want) || !strings.Contains(err.Error(), `"`+name+`"`) {
			t.Errorf("%s: got the error %v", name, err)
		}
		wantXs(t, m, 1, 2, 3)
	}
}

func TestAPCDExportKeepsItsPrecision(t *testing.T) {
	for _, y := range []float64{0, 4e6} {
		m := newMap(nil)
		insert(t, m, Scan{Points: [][3]float32{{1, 0.0625, 2}}, Sensor: at(0, y, 0)})
		cloud, err := cloudfile.ReadFile(filepath.Join(save(t, m, "map.PCD"), "map.PCD"), cloudfile.Options{})
		if want := []float64{1, y + 0.0625, 2}; err != nil || !slices.Equal(cloud.Coords, want) {
			t.Errorf("got %v and the error %v, want %v", cloud, err, want)
		}
	}
}

// The file is never written again: every later release must load it as it is.
func TestFormatVersion1Loads(t *testing.T) {
	m := New(Defaults())
	load(t, m, "testdata", "v1.unis", nil)
	want := &mapfile.Map{
		Frame: "odom_combined", Origin: r3.Vec{X: 4096, Y: -8192},
		Points: []mapfile.Point{
			{Offset: [3]float32{1, 2, 0.25}, Age: 30, Spacing: 8, Flat: true, Evidence: 16, Nearest: 255, Span: 65535},
			{Offset: [3]float32{-3.5, 0.125, 1}, Age: 2.5, Spacing: 3, Evidence: 16, Nearest: 255, Span: 65535},
			{Offset: [3]float32{10, -20, 3}, Spacing: 40, Evidence: 16, Nearest: 255, Span: 65535},
		},
		Datum: &geo.LatLon{Lat: 50.25, Lon: 7.5},
		Fixes: []*track.Fix{
			{
				Stamp: time.Unix(1_700_000_000, 500), Frame: "navsat_link", Status: 2, Service: 3,
				Latitude: 50.25, Longitude: 7.5, Altitude: 71.5, Covariance: [9]float64{1, 2, 3, 4, 5, 6, 7, 8, 9}, CovarianceType: 3,
				MapFrame: "odom_combined", Position: r3.Vec{X: 4097, Y: -8190, Z: 0.5},
			},
			{Latitude: -33.5, Longitude: -70.75, Altitude: math.NaN()},
		},
	}
	if diff := cmp.Diff(want, m.capture(), cmpopts.EquateNaNs(), cmpopts.EquateEmpty()); diff != "" {
		t.Error(diff)
	}
}
