package cloudfile

import (
	"maps"
	"math"
	"path/filepath"
	"strings"
	"testing"
)

// The camera drives 10 m ahead, along its z, and turns a quarter to the left, about its y.
const kittiPoses = "1 0 0 0 0 1 0 0 0 0 1 0\n0 0 -1 0 0 1 0 0 1 0 0 10\n"

// kittiSequence has a lidar 1 m behind the camera. An empty change removes a file.
func kittiSequence(t *testing.T, changes map[string]string) string {
	t.Helper()
	scan := little([]float32{2, 0, 0.5, 0})
	files := map[string]string{
		"sequences/04/velodyne/000000.bin": scan, "sequences/04/velodyne/000001.bin": scan, "sequences/04/velodyne/._000001.bin": "x",
		"sequences/04/calib.txt": "P0: 7 0 6 0 0 7 1 0 0 0 1 0\nTr: 0 -1 0 0 0 0 -1 0 1 0 0 -1\n",
		"sequences/04/times.txt": "0.000000e+00\n1.040000e-01\n",
		"poses/04.txt":           kittiPoses,
	}
	maps.Copy(files, changes)
	maps.DeleteFunc(files, func(_, content string) bool { return content == "" })
	return filepath.Join(writeFiles(t, t.TempDir(), files), "sequences", "04")
}

func TestAKITTISequenceGivesTheLidarsPoses(t *testing.T) {
	for _, c := range []struct {
		name    string
		changes map[string]string
		scans   int
		time    float64
	}{
		{"KITTI", nil, 2, 0.104},
		{"SemanticKITTI", map[string]string{"poses/04.txt": "", "sequences/04/poses.txt": kittiPoses}, 2, 0.104},
		{"a part, without times", map[string]string{"sequences/04/times.txt": "", "sequences/04/velodyne/000000.bin": ""}, 1, 0.1},
	} {
		scans, err := ReadScanFolder(kittiSequence(t, c.changes))
		if err != nil || len(scans) != c.scans || scans[c.scans-1].Time != c.time {
			t.Fatalf("%s: got %+v and %v", c.name, scans, err)
		}
		// The camera is at (11, 0) and faces along y, and the point lies 1 m ahead of it.
		p, err := scans[c.scans-1].PlacedPoints()
		if err != nil || math.Abs(float64(p[0][0]-11))+math.Abs(float64(p[0][1]-1))+math.Abs(float64(p[0][2]-0.5)) > 1e-5 {
			t.Errorf("%s: got %v and %v, want (11, 1, 0.5)", c.name, p, err)
		}
	}
}

func TestBadKITTISequencesAreExplained(t *testing.T) {
	for want, changes := range map[string]map[string]string{
		"needs its poses in":                   {"poses/04.txt": ""},
		"has 1 poses, and none for 000001.bin": {"poses/04.txt": kittiPoses[:24]},
		"line 2: cut short":                    {"poses/04.txt": kittiPoses[:30]},
		"matrix 1 is not a rotation":           {"poses/04.txt": "-" + kittiPoses},
		`with one line "Tr:"`:                  {"sequences/04/calib.txt": "P0: 1\n"},
		"has 1 times":                          {"sequences/04/times.txt": "0\n"},
		"name must be its number":              {"sequences/04/velodyne/last.bin": "x"},
	} {
		if _, err := ReadScanFolder(kittiSequence(t, changes)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
