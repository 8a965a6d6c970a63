package cloudfile

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The second scan is turned a quarter to the left and moved 10 m along x.
const twoPoses = "scan,t,x,y,z,qx,qy,qz,qw\n00,0,0,0,0,0,0,0,1\n01,0.1,10,0,0,0,0,0.70710678,0.70710678\n"

func folderWith(t *testing.T, poses string) string {
	t.Helper()
	return writeFiles(t, t.TempDir(), map[string]string{"00.pcd": pcdASCII, "01.PCD": pcdBinary, "._00.pcd": "", "poses.csv": poses})
}

func TestScansArePlacedByTheirPoses(t *testing.T) {
	for name, poses := range map[string]string{
		"clean":            twoPoses,
		"from Excel":       "\uFEFFScan;T;X;Y;Z;QX;QY;QZ;QW\r\n0;0;0;0;0;0;0;0;1\r\n1;0,1;10;0;0;0;0;0,70710678;0,70710678\r\n",
		"in another order": "qw qx qy qz t x y z scan\n0.70710678 0 0 0.70710678 0.1 10 0 0 01.pcd\n1 0 0 0 0 0 0 0 00.pcd\n",
	} {
		scans, err := ReadScanFolder(folderWith(t, poses))
		if err != nil || len(scans) != 2 || scans[1].Time != 0.1 {
			t.Fatalf("%s: got %+v and %v", name, scans, err)
		}
		points, err := scans[1].PlacedPoints()
		if err != nil || math.Hypot(float64(points[0][0]-12.25), float64(points[0][1]-1.5)) > 1e-5 {
			t.Errorf("%s: got %v and %v, want (12.25, 1.5, 3) first", name, points, err)
		}
	}
}

func TestBadFoldersAreExplained(t *testing.T) {
	noPoses := folderWith(t, "")
	if err := os.Remove(filepath.Join(noPoses, "poses.csv")); err != nil {
		t.Fatal(err)
	}
	edited := func(from, to string) string { return folderWith(t, strings.Replace(twoPoses, from, to, 1)) }
	for want, dir := range map[string]string{
		"holds no .pcd files":                t.TempDir(),
		"needs poses.csv":                    noPoses,
		`line 1: expected a header`:          edited("qw", "w"),
		`line 3: scan "../01" has no .pcd`:   edited("\n01", "\n../01"),
		"or has a row above already":         edited("\n01", "\n00"),
		"have no row, among them 00.pcd":     edited("\n00", "\n#00"),
		`line 3: x is "nan"`:                 edited("10", "nan"),
		"poses.csv: line 2: ":                edited("0,1\n", "0,0\n"),
		"line 3: cut short: the file ends a": edited(",0.70710678\n", ""),
	} {
		if _, err := ReadScanFolder(dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
