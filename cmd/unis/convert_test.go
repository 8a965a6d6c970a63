package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/unis/unis/internal/realdata"
)

func TestConvertKeepsThePointsInEveryFormat(t *testing.T) {
	for _, points := range []string{threePoints, "x,y,z\n500000.125,4000000.0625,12\n500001,4000002,13.5\n", "x,y\n-8.6101,41.1401\n", "x,y,z\n"} {
		for _, name := range []string{"a.pcd", "a.PLY", "a.csv.gz", "a.unis", "a.unis.gz"} {
			path, want := filepath.Join(t.TempDir(), name), points
			if strings.Contains(name, ".unis") && strings.HasPrefix(points, "x,y\n") {
				want = "x,y,z\n-8.6101,41.1401,0\n"
			}
			succeed(t, points, "convert", "-", path)
			if got := succeed(t, "", "convert", path, "-o", "-"); got != want {
				t.Errorf("%s: got %q, want %q", name, got, want)
			}
		}
	}
}

func TestConvertRaisesWallsAndKeepsASavedMapWhole(t *testing.T) {
	t.Chdir(filepath.Dir(writeFile(t, "map.pgm", "P2 2 1 255 0 254")))
	succeed(t, "image: map.pgm\nresolution: 0.1\norigin: [0, 0, 0]\n", "convert", "-", "walls", "--format", "unis", "--frame", "map")
	expectLines(t, succeed(t, "", "info", "walls"), "points: 40", "frame: map", "min: 0.05,0.05,0.025", "max: 0.05,0.05,1.975")
	if saved, err := os.ReadFile("walls"); err != nil || succeed(t, "", "convert", "walls", "-", "--format", "unis") != string(saved) {
		t.Errorf("the copy differs, or %v", err)
	}
}

func TestTheOddFilesGiveTheirKnownBounds(t *testing.T) {
	const low, high = "1.5,1.25,0.25", "3.5,2.5,0.75"
	for name, want := range map[string][3]string{
		"tum.txt":            {"3", "1.5,2.5,0.25", "2,2.75,0.5"},
		"kitti_poses.txt":    {"2", "1.5,2.25,0.5", "1.75,2.5,0.75"},
		"pandas_default.csv": {"3", low, high},
		"kitti.bin":          {"3", low, high},
		"points.npy":         {"3", low, high},
		"fastlio_width0.pcd": {"3", low, high},
		"tetra.obj":          {"4", "0,0,0", "0.5,0.5,0.5"},
		"cloud.off":          {"3", "0,0,0", "0.5,0.5,0.5"},
		"porto.csv":          {"4", "-8.6202,41.1401", "-8.6101,41.1503"},
		"rostopic_pose.csv":  {"2", "1.5,2.5,0", "1.75,2.5,0"},
		"map.yaml":           {"2", "-9.975,-9.975", "-9.875,-9.925"},
	} {
		expectLines(t, succeed(t, "", "info", realdata.Path(t, "odd-files/"+name)), "points: "+want[0], "min: "+want[1], "max: "+want[2])
	}
}

func TestFilesThatCannotFitInMemoryAreRefusedWhileTheyAreRead(t *testing.T) {
	text := asCSV(randomPoints(100, 3, 0, 1))
	saved := writeFile(t, "saved", succeed(t, text, "convert", "-", "-", "--format", "unis"))
	for _, c := range []struct {
		args   []string
		points int64
	}{{[]string{"info", "-"}, 99}, {[]string{"info", saved}, 50}, {[]string{"query", saved, "-", "--at", "0,0,0", "-k1"}, 199}} {
		var stderr bytes.Buffer
		code := run(c.args, &console{strings.NewReader(text), io.Discard, &stderr, c.points * bytesPerPoint})
		if got := stderr.String(); code != exitFailed || strings.Count(got, "\n") != 1 || !strings.Contains(got, "too large for the memory at hand") {
			t.Errorf("%q: got code %d and %q", c.args, code, got)
		}
	}
}

// screen is a terminal that tells when something has been drawn on it.
type screen struct {
	bytes.Buffer
	drawn chan struct{}
}

func (s *screen) Write(p []byte) (int, error) {
	if bytes.Contains(p, []byte("%")) && !strings.Contains(s.String(), "%") {
		close(s.drawn)
	}
	return s.Buffer.Write(p)
}

func (s *screen) WriteString(text string) (int, error) { return s.Write([]byte(text)) }

func TestALongJobShowsABarAndThenWipesIt(t *testing.T) {
	terminal, before := &screen{drawn: make(chan struct{})}, isTerminal
	isTerminal = func(stream any) bool { return stream == terminal }
	defer func() { isTerminal = before }()
	var done atomic.Int64
	done.Store(3)
	stop := (&console{err: terminal}).watch("searching", &done, 4)
	<-terminal.drawn
	if stop(); !strings.Contains(terminal.String(), "searching  75%") || !strings.HasSuffix(terminal.String(), " \r") {
		t.Errorf("got %q", terminal)
	}
}
