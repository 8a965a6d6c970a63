package prior

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/unis/unis/internal/livemap/mapfile"
	"github.com/unis/unis/internal/realdata"
)

// block fills the box between two corners with a lattice.
func block(x0, y0, z0, x1, y1, z1, step float64) (points [][3]float64) {
	for x := x0; x <= x1+1e-9; x += step {
		for y := y0; y <= y1+1e-9; y += step {
			for z := z0; z <= z1+1e-9; z += step {
				points = append(points, [3]float64{x, y, z})
			}
		}
	}
	return points
}

func TestTheFloorOfARoomIsFoundAndNothingOnIt(t *testing.T) {
	underBox := func(p [3]float64) bool { return p[0] >= 1 && p[0] <= 2.5 && p[1] >= 1 && p[1] <= 2.5 }
	floor := slices.DeleteFunc(block(-3, -3, 0, 3, 3, 0, 0.07), underBox)
	things := slices.Concat(
		block(1, 1, 0.1, 2.5, 2.5, 0.1, 0.07),   // The top of a low, wide box.
		block(-2, -2, 0.7, -1, -1, 0.7, 0.07),   // A table.
		block(-3, 3, 0.1, 3, 3, 2.5, 0.1),       // A wall.
		block(-3, -3, 2.5, 3, 3, 2.5, 0.1),      // The ceiling.
		block(0, -2, -1, 0.1, -1.9, -0.8, 0.05), // A reflection.
	)
	for _, room := range []struct{ height, slope float64 }{{0, 0}, {-0.6, 0}, {-0.3, 0.04}} {
		r := rand.New(rand.NewPCG(1, 2))
		points := slices.Concat(floor, things)
		for i := range points {
			points[i][2] += room.height + room.slope*points[i][0] + 0.01*r.NormFloat64()
		}
		g, found := findGround(points), 0
		for i, p := range points {
			if g.holds(p) && i >= len(floor) {
				t.Fatalf("%+v: %v is taken for floor", room, p)
			} else if g.holds(p) {
				found++
			}
		}
		if found < len(floor)*99/100 {
			t.Errorf("%+v: found %d of the floor's %d points", room, found, len(floor))
		}
	}
}

func TestWhatMayNotBeTheGroundIsAnObstacle(t *testing.T) {
	for name, points := range map[string][][3]float64{
		"the thick walls of a 2-D scan": slices.Concat(block(-9, 2.1, 0, 9, 2.25, 0, 0.03), block(2.1, -9, 0, 2.25, 2, 0, 0.03)),
		"a platform above the origin":   block(-2, -2, 0.3, 2, 2, 0.3, 0.1),
		"a table":                       block(0, 0, -0.3, 1.4, 1.4, -0.3, 0.1),
		"a stage, without the floor":    slices.Concat(block(-2, -2, -0.5, 2, 2, -0.5, 0.1), block(-4, 4, -1, 4, 4, 1, 0.1)),
	} {
		if g := findGround(points); len(g) > 0 {
			t.Errorf("%s: got %d tiles of ground", name, len(g))
		}
	}
}

func TestTheGroundOfRealScans(t *testing.T) {
	for _, c := range []struct {
		file           string
		height, spread float64
	}{{"drive/00.pcd", -1.73, 0.6}, {"clouds/room_scan1.pcd", -1.27, 0.15}} {
		path := realdata.Path(t, c.file)
		m, err := Open(filepath.Dir(path), filepath.Base(path), usual)
		if err != nil {
			t.Fatal(err)
		}
		floors := slices.IndexFunc(m.Points, func(p mapfile.Point) bool { return !p.Floor })
		low, high := math.Inf(1), math.Inf(-1)
		for _, p := range m.Points[:floors] {
			low, high = min(low, placeOf(m, p).Z), max(high, placeOf(m, p).Z)
		}
		t.Logf("%s: %d of %d points are floor, from %.2f to %.2f m", c.file, floors, len(m.Points), low, high)
		if floors < len(m.Points)/20 || low < c.height-c.spread || high > c.height+c.spread {
			t.Errorf("%s: want a floor within %v of %v", c.file, c.spread, c.height)
		}
	}
}
