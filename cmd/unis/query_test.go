package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/unis/unis/internal/realdata"
)

// randomPoints returns points in a cube. Every other one is moved by the offset.
func randomPoints(n, dims int, offset, side float64) [][]float64 {
	r := rand.New(rand.NewPCG(uint64(n), 1))
	points := make([][]float64, n)
	for i := range points {
		for range dims {
			points[i] = append(points[i], float64(i%2)*offset+side*r.Float64())
		}
	}
	return points
}

func asCSV(points [][]float64) string {
	var text strings.Builder
	for _, p := range points {
		text.WriteString(strings.Trim(fmt.Sprint(p), "[]") + "\n")
	}
	return strings.ReplaceAll(text.String(), " ", ",")
}

// bruteForce returns the rows that unis query must print.
func bruteForce(points, queries [][]float64, k int, radius float64) (rows [][]float64) {
	for number, q := range queries {
		var found [][]float64
		for _, p := range points {
			square := 0.0
			for axis := range p {
				square += float64((p[axis] - q[axis]) * (p[axis] - q[axis]))
			}
			if d := math.Sqrt(square); d <= radius {
				found = append(found, slices.Concat([]float64{float64(number)}, p, []float64{d}))
			}
		}
		slices.SortFunc(found, func(a, b []float64) int { return slices.Compare(a[len(a)-1:], b[len(b)-1:]) })
		rows = append(rows, found[:min(k, len(found))]...)
	}
	return rows
}

// Two sites 4,000 km apart share no origin at which float32 can tell their points apart.
func TestQueryIsExactInEveryDimensionAndStrategy(t *testing.T) {
	for dims := 2; dims <= 4; dims++ {
		for _, offset := range []float64{0, 4e6} {
			points, queries := randomPoints(300, dims, offset, 2), randomPoints(10, dims, offset, 2)
			text := asCSV(points)
			args := []string{"query", "-", "--queries", writeFile(t, "q", asCSV(queries)), "--columns", "1,2,3,4"[:2*dims-1]}
			for search, want := range map[string][][]float64{
				"--k=7":        bruteForce(points, queries, 7, math.Inf(1)),
				"-k2 -r0.6":    bruteForce(points, queries, 2, 0.6),
				"--radius=0.6": bruteForce(points, queries, len(points), 0.6),
			} {
				for _, strategy := range []string{"auto", "dfs-box", "dfs-ball", "bfs-box", "bfs-ball"} {
					got := parseRows(t, succeed(t, text, slices.Concat(args, strings.Fields(search), []string{"--strategy", strategy})...))
					if len(want) == 0 || !slices.EqualFunc(got, want, slices.Equal) {
						t.Fatalf("%d-D, offset %g, %s, %s: got\n%v\nwant\n%v", dims, offset, search, strategy, got, want)
					}
				}
			}
		}
	}
}

func TestQueryOutput(t *testing.T) {
	t.Chdir(t.TempDir())
	more := writeFile(t, "more, with a comma.txt", "0 0 1\n")
	for _, c := range []struct{ name, stdin, args, want string }{
		{"nearest first", threePoints, "--at 0,0,0 --k 2", "x,y,z,distance\n-1.5,0,0,1.5\n0,2,0,2\n"},
		{"the radius includes its boundary", threePoints, "--at 0,0,0 --radius 2", "x,y,z,distance\n-1.5,0,0,1.5\n0,2,0,2\n"},
		{"radius 0", threePoints, "--at -1.5,0,0 -r 0", "x,y,z,distance\n-1.5,0,0,0\n"},
		{"a huge radius", "1,0\n", "--at 0,0 -r 1e300", "x,y,distance\n1,0,1\n"},
		{"a huge k", "1,0\n", "--at 0,0 -k 9223372036854775807", "x,y,distance\n1,0,1\n"},
		{"no match", threePoints, "--at 9,9,9 --radius 1", "x,y,z,distance\n"},
		{"no points", "x,y,z\n", "--at 0,0,0 --k 5", "x,y,z,distance\n"},
		{"ties in the file's order", "1,0\n0,-1\n-1,0\n0,1\n", "--at 0,0 --k 2", "x,y,distance\n1,0,1\n0,-1,1\n"},
		{"map coordinates", "500000.05 4000000.1\n500000.05 4000000.15\n", "--at 500000.05,4000000.15 --k 1", "x,y,distance\n500000.05,4000000.15,0\n"},
		{"k within a radius", threePoints, "--at 0,0,0 --k 2 --radius 1.5", "x,y,z,distance\n-1.5,0,0,1.5\n"},
		{"several places", threePoints, "--at -1,0,0 --at 3,0,1 --k 1", "query,x,y,z,distance\n0,-1.5,0,0,0.5\n1,3,0,0,1\n"},
		{"two maps", threePoints, "MORE --at 0,0,0 --k 2", "x,y,z,distance\n0,0,1,1\n-1.5,0,0,1.5\n"},
	} {
		args := append([]string{"query", "-"}, strings.Fields(c.args)...)
		if args[2] == "MORE" {
			args[2] = more
		}
		if got := succeed(t, c.stdin, args...); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestQueriesKeepTheirNumbersPastOneThatIsNotFinite(t *testing.T) {
	o := unis("3,0,1\nnan,0,0\n0,2,0\n", "query", writeFile(t, "map", threePoints), "--queries", "-", "--k", "1")
	if o.code != exitOK || o.out != "query,x,y,z,distance\n0,3,0,0,1\n2,0,2,0,0\n" || !strings.Contains(o.err, "1 of the queries") {
		t.Errorf("%+v", o)
	}
}

func TestQueriesFollowTheMapsColumns(t *testing.T) {
	fixes := writeFile(t, "fixes", "latitude,longitude\n50,7\n7,50\n")
	got := succeed(t, "Longitude,Latitude\n7,50\n", "query", fixes, "--columns", "latitude,longitude", "--queries", "-", "--k", "1")
	expectLines(t, got, "0,50,7,0")
}

func TestAPlaceWithSwappedDegreesGetsANote(t *testing.T) {
	const note = "113.9 cannot be a latitude: write each place as longitude,latitude"
	fixes := writeFile(t, "fixes", "latitude,longitude\n22.9,113.9\n")
	for place, swapped := range map[string]bool{"22.9,113.9": true, "113.9,22.9": false} {
		for _, o := range []outcome{unis(place, "query", fixes, "--queries", "-", "-k1"), unis("", "query", fixes, "--at", place, "-k1")} {
			if o.code != exitOK || strings.Contains(o.err, note) != swapped {
				t.Errorf("%s: %+v", place, o)
			}
		}
	}
}

func TestRealMapCoordinatesComeBackDigitForDigit(t *testing.T) {
	got := succeed(t, "", "query", realdata.Path(t, "clouds/utm17_space.pcd"), "--at", "289817.53,4320980.16,170.62", "--k", "1")
	expectLines(t, got, "289817.53,4320980.16,170.62,0")
}
