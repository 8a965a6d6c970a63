package prior

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/livemap/mapfile"
	"github.com/unis/unis/internal/tf"
)

var usual = Options{VoxelSize: 0.05, MaxPoints: 2_000_000}

func write(t *testing.T, dir, name, content string) {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
		t.Fatal(err)
	}
}

func openPCD(t *testing.T, points [][3]float64, o Options) *mapfile.Map {
	t.Helper()
	var pcd bytes.Buffer
	if err := cloudfile.WritePCD(&pcd, len(points), slices.Values(points), true); err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	write(t, dir, "cloud", pcd.String())
	m, err := Open(dir, "cloud", o)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func placeOf(m *mapfile.Map, p mapfile.Point) r3.Vec { return r3.Add(m.Origin, tf.Widen(p.Offset)) }

func TestACloudKeepsItsMillimetresAndHasNoAgeOrFrame(t *testing.T) {
	want := r3.Vec{X: 500000.123, Y: 4000000.456, Z: 12}
	m := openPCD(t, [][3]float64{{1e30, 0, 0}, {want.X, want.Y, want.Z}, {want.X + 0.001, want.Y, want.Z}, {math.NaN(), 0, 0}}, usual)
	if len(m.Points) != 1 || m.Frame != "" {
		t.Fatalf("got %+v", m)
	}
	if p := m.Points[0]; r3.Norm(r3.Sub(placeOf(m, p), want)) > 5e-4 || !p.Ageless || p.Floor || p.Wall {
		t.Errorf("got %+v at %v", p, placeOf(m, p))
	}
}

func TestACloudPastTheCapIsThinnedAndLosesNoObstacle(t *testing.T) {
	pole := [3]float64{3, 3, 0.5}
	wall := block(0, 0, 0, 10, 0, 2, 0.05)
	for _, voxel := range []float64{0, 0.05} {
		m := openPCD(t, slices.Concat(wall[:100], [][3]float64{pole}, wall[100:]), Options{VoxelSize: voxel, MaxPoints: 1000})
		if len(m.Points) != 1000 {
			t.Errorf("got %d points", len(m.Points))
		}
		for _, want := range [][3]float64{pole, wall[0], wall[len(wall)/2], wall[len(wall)-1]} {
			if !slices.ContainsFunc(m.Points, func(p mapfile.Point) bool {
				return r3.Norm(r3.Sub(placeOf(m, p), r3.Vec{X: want[0], Y: want[1], Z: want[2]})) < 0.3
			}) {
				t.Errorf("with voxels of %v, nothing is left near %v", voxel, want)
			}
		}
	}
}

const (
	oneCellYAML = "image: map.pgm\nresolution: 0.05\norigin: [1, 2, 0]\n"
	oneCellPGM  = "P2 2 1 255 254 0"
)

func openGrid(t *testing.T, yaml string, maxPoints int) (*mapfile.Map, error) {
	t.Helper()
	dir := t.TempDir()
	write(t, dir, "map.yaml", yaml)
	write(t, dir, "map.pgm", oneCellPGM)
	return Open(dir, "map.yaml", Options{VoxelSize: 0.05, MaxPoints: maxPoints})
}

func TestACellBecomesAColumnThatIsLoweredToFit(t *testing.T) {
	for maxPoints, layers := range map[int]int{1000: 40, 50: 25, 10: 10} {
		m, err := openGrid(t, oneCellYAML, maxPoints)
		if err != nil || len(m.Points) != layers {
			t.Fatalf("with a cap of %d: got %+v and %v", maxPoints, m, err)
		}
		for i, p := range m.Points {
			want := r3.Vec{X: 1.075, Y: 2.025, Z: 0.05*float64(layers-i) - 0.025}
			if r3.Norm(r3.Sub(placeOf(m, p), want)) > 1e-6 || !p.Wall || !p.Ageless || p.Floor {
				t.Fatalf("got %+v, want a wall at %v", p, want)
			}
		}
	}
	if _, err := openGrid(t, oneCellYAML, 9); err == nil || !strings.Contains(err.Error(), "max_points") {
		t.Errorf("got %v", err)
	}
}

func TestALargeCellLeavesNoGapToDriveThrough(t *testing.T) {
	m, err := openGrid(t, "image: map.pgm\nresolution: 0.5\norigin: [0, 0, 0.5]\n", usual.MaxPoints)
	if err != nil {
		t.Fatal(err)
	}
	grid := tf.FromRPY(r3.Vec{}, 0, 0, 0.5)
	for _, in := range block(0.5, 0, 0.025, 1, 0.5, 0.025, 0.05) {
		at := grid.Apply(r3.Vec{X: in[0], Y: in[1], Z: in[2]})
		if !slices.ContainsFunc(m.Points, func(p mapfile.Point) bool { return r3.Norm(r3.Sub(placeOf(m, p), at)) < 0.075 }) {
			t.Fatalf("no point is near %v", at)
		}
	}
}

func TestTheImageMustLieInTheFolder(t *testing.T) {
	outside := t.TempDir()
	dir := filepath.Join(outside, "maps")
	write(t, outside, "other.pgm", oneCellPGM)
	write(t, dir, "floors/one.pgm", oneCellPGM)
	write(t, dir, "site.pgm", oneCellPGM)
	if err := os.Symlink("../other.pgm", filepath.Join(dir, "link.pgm")); err != nil {
		t.Fatal(err)
	}
	for image, want := range map[string]string{
		"floors/one.pgm":                     "",
		"./site.pgm":                         "",
		filepath.Join(dir, "floors/one.pgm"): "",
		filepath.Join(outside, "site.pgm"):   "", // The copy beside it is taken.
		"../other.pgm":                       "outside map_dir",
		filepath.Join(outside, "other.pgm"):  "outside map_dir",
		"link.pgm":                           "escapes",
		"floors":                             "not a regular file",
	} {
		write(t, dir, "site.yaml", strings.Replace(oneCellYAML, "map.pgm", image, 1))
		if _, err := Open(dir, "site.yaml", usual); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", image, err, want)
		}
	}
}

func TestOnlyMapsAreOpened(t *testing.T) {
	var saved bytes.Buffer
	if err := mapfile.Write(&saved, &mapfile.Map{Frame: "odom"}); err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	write(t, dir, "f", saved.String())
	if m, err := Open(dir, "f", usual); err != nil || m.Frame != "odom" {
		t.Errorf("got %+v and %v", m, err)
	}
	for content, want := range map[string]string{
		"":                                      "cut short",
		"1,2,3\n":                               "not a UnIS map",
		"# Octomap OcTree binary file\n":        "OctoMap",
		"FIELDS x y\nPOINTS 1\nDATA ascii\n1 2": "no z",
	} {
		write(t, dir, "f", content)
		if _, err := Open(dir, "f", usual); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}
