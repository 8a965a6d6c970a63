package main

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// outcome is what a command line did.
type outcome struct {
	code     int
	out, err string
}

// unis runs a command line with the given standard input.
func unis(stdin string, args ...string) outcome {
	var out, err bytes.Buffer
	code := run(args, &console{strings.NewReader(stdin), &out, &err, 0})
	return outcome{code, out.String(), err.String()}
}

// succeed runs a command line that must succeed, and returns its standard output.
func succeed(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	o := unis(stdin, args...)
	if o.code != exitOK {
		t.Fatalf("unis %q: %+v", args, o)
	}
	return o.out
}

func writeFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// parseRows returns the numbers below a CSV header.
func parseRows(t *testing.T, csv string) (rows [][]float64) {
	t.Helper()
	for _, line := range strings.Fields(csv)[1:] {
		var row []float64
		for field := range strings.SplitSeq(line, ",") {
			v, err := strconv.ParseFloat(field, 64)
			if err != nil {
				t.Fatal(err)
			}
			row = append(row, v)
		}
		rows = append(rows, row)
	}
	return rows
}

func expectLines(t *testing.T, text string, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if !strings.Contains("\n"+text, "\n"+line+"\n") {
			t.Errorf("no line %q in:\n%s", line, text)
		}
	}
}

const threePoints = "x,y,z\n3,0,0\n-1.5,0,0\n0,2,0\n"

func TestEveryCommandExplainsItself(t *testing.T) {
	overview := succeed(t, "", "--help")
	for _, command := range []string{"query", "info", "convert", "simplify", "train", "bench"} {
		o := unis("", command, "--help")
		if o.code != exitOK || o.err != "" || !strings.Contains(o.out, "    unis "+command) || !strings.Contains(overview, command) {
			t.Errorf("%s: %+v", command, o)
		}
	}
	if succeed(t, "", "help") != overview || succeed(t, "", "help", "info") != succeed(t, "", "info", "--help") {
		t.Error("help differs from --help")
	}
	if o := unis(""); o.code != exitUsage || o.err != overview || o.out != "" {
		t.Errorf("without arguments: %+v", o)
	}
	expectLines(t, succeed(t, "", "--version"), version)
}

func TestMistakesGetOneLineAndAnExitCode(t *testing.T) {
	t.Chdir(filepath.Dir(writeFile(t, "flat.csv", "1,2\n")))
	for _, c := range []struct {
		args, stdin string
		code        int
		want        string
	}{
		{"qeury", "", exitUsage, `did you mean "query"`},
		{"query --k 1 --at 0,0,0", "", exitUsage, "<map>"},
		{"query - --k 1", "", exitUsage, "either --at or --queries"},
		{"query - --at 0,0,0", "", exitUsage, "give --k, --radius or both"},
		{"query - --at 0,0,0 --at 0,0 --k 1", threePoints, exitUsage, "--at has 2 coordinates"},
		{"query - --at 0,0,0 --k 0", "", exitUsage, "--k must be at least 1"},
		{"query - --at 0,0,0 --radius -1", "", exitUsage, "--radius must be"},
		{"query - --at 0,0,0 --radius nan", "", exitUsage, "--radius must be"},
		{"query - --at nan,0,0 --k 1", "", exitUsage, "--at: expected finite numbers"},
		{"query - --at 1;2;3 --k 1", "", exitUsage, "--at: expected finite numbers"},
		{"query - --at 1 2 3 --k 1", "", exitUsage, "with commas between them"},
		{"query - --at 0,0 --k 1", threePoints, exitUsage, "--at has 2 coordinates, but the map has 3"},
		{"query - --at 0,0,0 --k 1 --strategy best", "", exitUsage, `"bfs-ball"`},
		{"query - --at 0,0,0 --k 1 --strategy dfs-box --model m", "", exitUsage, "--model goes only"},
		{"query - --at 0,0,0 --k 1 --model flat.csv", threePoints, exitFailed, "flat.csv"},
		{"query - --queries - --k 1", "", exitUsage, "only once"},
		{"query - --queries flat.csv --k 1", threePoints, exitFailed, "flat.csv has 2 coordinates to a point, but the map has 3"},
		{"query flat.csv --queries - --k 1", "a,b,c,d\n1,2,3,4\n", exitFailed, "with --query-columns"},
		{"query - flat.csv --at 0,0,0 --k 1", threePoints, exitFailed, "flat.csv has 2 coordinates to a point, but standard input has 3"},
		{"info none.pcd", "", exitFailed, "none.pcd: no such file"},
		{"info .", "", exitFailed, "is a folder"},
		{"info -", threePoints + "1,x,3\n", exitFailed, `standard input: line 5: "x" in column 2 is not a number`},
		{"info -", "a,b,c,d\n1,2,3,4\n", exitFailed, "with --columns"},
		{"info -", "UNISMAP\n\x01", exitFailed, "standard input: the file is cut short"},
		{"info - --columns x", "", exitUsage, "--columns must list 2 to 4"},
		{"convert flat.csv", "", exitUsage, "name the output"},
		{"convert flat.csv a.pcd -o b.pcd", "", exitUsage, "only once"},
		{"convert flat.csv out.las", "", exitUsage, "end it in .pcd, .ply, .csv or .unis"},
		{"convert flat.csv out.pcd --frame map", "", exitUsage, "--frame goes only"},
		{"convert flat.csv flat.csv", "", exitFailed, "also an input"},
		{"convert - out.unis --columns 1,2,3,4", "1,2,3,4\n", exitFailed, "three coordinates"},
		{"convert - out.unis", "1e12,2,3\n0,0,0\n", exitFailed, "the limit for a map"},
		{"simplify -", "", exitUsage, "--k"},
		{"simplify - --k 4000000000", "", exitUsage, "--k must be from 1 to"},
		{"simplify - --k 1 -o out.las", "", exitUsage, "does not tell the format"},
		{"simplify - --k 1 --format las", "", exitUsage, "--format must be"},
		{"simplify - --k 1", "x,y\n", exitFailed, "no points"},
		{"simplify - --k 1 -o none/out.csv", threePoints, exitFailed, "cannot write none/out.csv: no such file"},
		{"simplify flat.csv --k 1 -o ./flat.csv", "", exitFailed, "also an input"},
		{"train - -o .", threePoints, exitFailed, "is a folder"},
		{"train - -o m --budget 0", "", exitUsage, "--budget: expected a time above zero"},
		{"train - -o m", "x,y\n", exitFailed, "standard input has no points"},
		{"bench --workers 0", "", exitUsage, "--workers must be from 1"},
		{"bench --scans 0", "", exitUsage, "--scans must be from 1"},
	} {
		o := unis(c.stdin, strings.Fields(c.args)...)
		if o.code != c.code || o.out != "" || strings.Count(o.err, "\n") != 1 || !strings.Contains(o.err, c.want) {
			t.Errorf("unis %s: got %+v, want code %d and %q", c.args, o, c.code, c.want)
		}
	}
	if left, _ := os.ReadDir("."); len(left) != 1 {
		t.Errorf("failed commands left files behind: %v", left)
	}
}

func TestAnAnswerFromPartOfAFileSaysSo(t *testing.T) {
	for content, want := range map[string]string{
		threePoints + "1,,3\n1e30,0,0\n": "standard input: skipped 2 of 5 points",
		"x,y,z\n":                        "the map has no points",
	} {
		if o := unis(content, "query", "-", "--at", "0,0,0", "--k", "1"); o.code != exitOK || !strings.Contains(o.err, want) {
			t.Errorf("got %+v, want a note with %q", o, want)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestAFailedWriteFailsTheCommand(t *testing.T) {
	for _, args := range []string{"info -", "query - --at 0,0,0 --k 1", "simplify - --k 1", "convert - -"} {
		var stderr bytes.Buffer
		code := run(strings.Fields(args), &console{strings.NewReader(threePoints), fullDisk{}, &stderr, 0})
		if code != exitFailed || !strings.Contains(stderr.String(), "no space left") {
			t.Errorf("unis %s: got code %d and %q", args, code, &stderr)
		}
	}
}

func TestTrainWritesAModelThatQueryUses(t *testing.T) {
	model := filepath.Join(t.TempDir(), "my model")
	o := unis(asCSV(randomPoints(3000, 3, 0, 10)), "train", "-", writeFile(t, "flat", asCSV(randomPoints(500, 2, 0, 10))), "-o", model, "--budget", "0.1")
	if o.code != exitOK || !strings.Contains(o.out, "the embedded one") || !strings.Contains(o.err, "training: 100%") {
		t.Fatalf("%+v", o)
	}
	expectLines(t, succeed(t, threePoints, "query", "-", "--model", model, "--at", "0,0,0", "--k", "1"), "-1.5,0,0,1.5")
}

func TestBenchPrintsEveryFigure(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates and indexes a whole scan several times")
	}
	figures := map[string]float64{}
	for line := range strings.Lines(succeed(t, "", "bench", "--scans", "1")) {
		if words := strings.Fields(line); len(words) > 2 {
			figures[words[0]], _ = strconv.ParseFloat(words[1], 64)
		}
	}
	for _, name := range strings.Fields("map-update camera-frame insert memory build checked knn1 knn5 knn32 knn200 radius batch-knn5 kmeans-k100") {
		if figures[name] <= 0 {
			t.Errorf("no figure for %s in %v", name, figures)
		}
	}
}
