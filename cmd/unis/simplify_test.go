package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestSimplifyGivesExactMeansOfMapCoordinates(t *testing.T) {
	const points = "500000.25 4000000.5\n500000.5 4000000.75\n500000.375 4000000.625\n12.34 56.78\n"
	want := "x,y,count\n500000.375,4000000.625,3\n12.34,56.78,1\n"
	if got := succeed(t, points, "simplify", "-", "--k", "2"); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSimplifyIsRepeatableAndKeepsEveryPoint(t *testing.T) {
	points := asCSV(randomPoints(3000, 3, 0, 10))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	first := succeed(t, points, "simplify", "-", "--k", "30")
	runtime.GOMAXPROCS(3)
	if succeed(t, points, "simplify", "-", "--k", "30") != first || succeed(t, points, "simplify", "-", "--k", "30", "--seed", "9") == first {
		t.Error("the result must depend on the seed and not on the cores")
	}
	rows, total := parseRows(t, first), 0.0
	for _, row := range rows {
		total += row[3]
	}
	if len(rows) != 30 || total != 3000 {
		t.Errorf("got %d centroids of %v points", len(rows), total)
	}
}

func TestSimplifyWritesEachFormatWithoutLosingDigits(t *testing.T) {
	const point = "289817.03,4320979.92,170.63"
	for name, format := range map[string]string{
		"a.pcd": "PCD binary", "b $(c).PLY": "PLY binary_little_endian", "c.csv": "text separated by commas", "d.pcd.gz": "PCD binary",
	} {
		path := filepath.Join(t.TempDir(), name)
		succeed(t, point+"\n", "simplify", "-", "--k", "5", "-o", path)
		expectLines(t, succeed(t, "", "info", path), "format: "+format, "points: 1", "min: "+point)
		if content, _ := os.ReadFile(path); strings.HasPrefix(string(content), "\x1f\x8b") != strings.HasSuffix(name, ".gz") {
			t.Errorf("%s starts with %q", name, content[:2])
		}
	}
}

func TestSmallCloudsAreWrittenAsPCLReadsThem(t *testing.T) {
	got := succeed(t, "0.1 0.2 0.3\n7.7 8.8 9.9\n", "simplify", "-", "--k", "2", "--format", "pcd")
	expectLines(t, got, "FIELDS x y z count", "SIZE 4 4 4 4", "TYPE F F F U", "POINTS 2")
}

func TestOutputIsReplacedWholeOrNotAtAll(t *testing.T) {
	path := writeFile(t, "out.csv", "old")
	link := filepath.Join(t.TempDir(), "link.csv")
	if err := os.Symlink(path, link); err != nil {
		t.Fatal(err)
	}
	err := new(console).write(link, func(w io.Writer) error {
		_, _ = io.WriteString(w, "half of the new")
		return errors.New("no space left")
	})
	left, _ := os.ReadDir(filepath.Dir(path))
	if content, _ := os.ReadFile(path); err == nil || string(content) != "old" || len(left) != 1 {
		t.Errorf("a failed write gave %v and left %q in %v", err, content, left)
	}
	succeed(t, "1,2\n", "simplify", "-", "--k", "1", "-o", link)
	if content, _ := os.ReadFile(path); string(content) != "x,y,count\n1,2,1\n" {
		t.Errorf("the link's target holds %q", content)
	}
}
