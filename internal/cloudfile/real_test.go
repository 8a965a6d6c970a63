package cloudfile

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/unis/unis/internal/realdata"
)

// The counts come from readers that share no code with ours. A distinct count of 0 is not known.
var realFiles = []struct {
	path                            string
	dims, finite, skipped, distinct int
}{
	{"clouds/CSite2_orig-utm.pcd", 3, 486800, 0, 457514},
	{"clouds/autzen_double.pcd", 3, 1065, 0, 0},
	{"clouds/bunny_ascii_faces.ply", 3, 35947, 0, 0},
	{"clouds/bunny_v05.pcd", 3, 397, 0, 0},
	{"clouds/car_cloud400.csv", 3, 24989, 0, 0},
	{"clouds/car_cloud401.xyz", 3, 25193, 0, 0},
	{"clouds/colored_cloud.pcd", 3, 1000, 0, 0},
	{"clouds/elephant_tristrips.ply", 3, 19753, 0, 0},
	{"clouds/hesai_pandar64.pcd", 3, 93591, 0, 0},
	{"clouds/lamppost.pcd", 3, 1771, 0, 1757},
	{"clouds/room_scan1.pcd", 3, 112586, 0, 56159},
	{"clouds/table_scene_mug_stereo_textured.pcd", 3, 209280, 97920, 0},
	{"clouds/tree_cloudcompare.ply", 3, 102236, 0, 102206},
	{"clouds/tree_padding.pcd", 3, 102236, 0, 102206},
	{"clouds/utm17_space.pcd", 3, 10, 0, 0},
	{"clouds/velodyne_vlp16.pcd", 3, 14831, 0, 14707},
	{"clouds/velodyne_vls128.pcd", 3, 208680, 0, 0},
	{"gps/navsatfix_track.csv", 2, 3001, 0, 0},
	{"gps/tdrive_taxi_7105.txt", 2, 46566, 0, 5092},
	{"gps/tdrive_13_taxis.csv.gz", 2, 926883, 0, 358838},
}

func readReal(t *testing.T, path string) *Cloud {
	t.Helper()
	c, err := ReadFile(realdata.Path(t, path), Options{})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestRealFilesGiveTheirKnownCounts(t *testing.T) {
	for _, f := range realFiles {
		t.Run(f.path, func(t *testing.T) {
			if testing.Short() && f.finite > 20_000 {
				t.Skip("a large file")
			}
			t.Parallel()
			c := readReal(t, f.path)
			if c.Dims() != f.dims || c.Len() != f.finite || c.Skipped != f.skipped {
				t.Errorf("got %d points in %d-D and %d skipped, want %+v", c.Len(), c.Dims(), c.Skipped, f)
			}
			if f.distinct > 0 && countDistinct(c) != f.distinct {
				t.Errorf("got %d distinct points, want %d", countDistinct(c), f.distinct)
			}
		})
	}
}

func countDistinct(c *Cloud) int {
	seen := make(map[[maxDims]float64]bool, c.Len())
	for i := range c.Len() {
		var p [maxDims]float64
		copy(p[:], c.At(i))
		seen[p] = true
	}
	return len(seen)
}

func TestOneTreeReadsAlikeFromPCDAndPLY(t *testing.T) {
	if !slices.Equal(readReal(t, "clouds/tree_padding.pcd").Coords, readReal(t, "clouds/tree_cloudcompare.ply").Coords) {
		t.Error("the coordinates differ")
	}
}

func TestRealDriveIsAFolderOfScans(t *testing.T) {
	scans, err := ReadScanFolder(realdata.Path(t, "drive"))
	if err != nil || len(scans) != 24 {
		t.Fatalf("got %d scans and %v, want 24", len(scans), err)
	}
	last := scans[23]
	if turn := last.Pose.Yaw() * 180 / math.Pi; math.Abs(last.Pose.Translation.X-7.31) > 0.01 || math.Abs(turn-16) > 0.5 || last.Time != 2.3 {
		t.Errorf("the drive ends with %+v", last)
	}
	if points, err := scans[0].PlacedPoints(); err != nil || len(points) != 123398 {
		t.Errorf("got %d points and %v, want 123398", len(points), err)
	}
}

func BenchmarkReadFile(b *testing.B) {
	for _, name := range []string{"drive/00.pcd", "clouds/CSite2_orig-utm.pcd", "clouds/tree_cloudcompare.ply", "clouds/car_cloud400.csv"} {
		b.Run(name, func(b *testing.B) {
			path := realdata.Path(b, name)
			if info, err := os.Stat(path); err == nil {
				b.SetBytes(info.Size())
			}
			for b.Loop() {
				if _, err := ReadFile(path, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
