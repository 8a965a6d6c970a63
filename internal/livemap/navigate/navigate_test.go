package navigate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

// site is far from the frame's origin, so that the tree's coordinates are not the map's.
var site = r3.Vec{X: 409_600, Y: 4_096_000}

// snapshotOf returns a map of points given relative to site.
func snapshotOf(t *testing.T, points ...[3]float32) *livemap.Snapshot {
	t.Helper()
	m := livemap.New(livemap.Settings{MaxPoints: 1e6, MaxFixes: 1})
	if _, err := m.Insert(livemap.Scan{Points: points, Sensor: tf.Transform{Translation: site}}); err != nil {
		t.Fatal(err)
	}
	s := m.Snapshot()
	t.Cleanup(s.Release)
	return s
}

func pose(x, y, z, yaw float64) Pose { return Pose{r3.Add(site, r3.Vec{X: x, Y: y, Z: z}), yaw} }

var (
	round = Robot{Radius: 0.25, MinHeight: 0.05, MaxHeight: 0.5}
	long  = Robot{Radius: 9, Footprint: []r2.Vec{{X: 1, Y: 0.1}, {X: 0, Y: 0.1}, {X: 0, Y: -0.1}, {X: 1, Y: -0.1}}, MaxHeight: 0.5}
	// forked has a slot 0.2 m wide, open to the front.
	forked = Robot{MaxHeight: 0.5, Footprint: []r2.Vec{
		{X: -0.2, Y: -0.3}, {X: 1, Y: -0.3}, {X: 1, Y: -0.1}, {X: 0.2, Y: -0.1},
		{X: 0.2, Y: 0.1}, {X: 1, Y: 0.1}, {X: 1, Y: 0.3}, {X: -0.2, Y: 0.3},
	}}
)

func TestFirstBlocked(t *testing.T) {
	straight := []Pose{pose(0, 0, 0, 0), pose(1, 0, 0, 0), pose(9, 0, 0, 0)}
	for name, c := range map[string]struct {
		robot Robot
		path  []Pose
		point [3]float32
		want  int
	}{
		"no path":                   {round, nil, [3]float32{0, 0, 0.25}, -1},
		"at the start":              {round, straight, [3]float32{-0.2, 0, 0.25}, 0},
		"between two poses":         {round, straight, [3]float32{5, 0.2, 0.25}, 2},
		"touching":                  {round, straight, [3]float32{5, 0.25, 0.25}, 2},
		"beside the way":            {round, straight, [3]float32{5, 0.26, 0.25}, -1},
		"the floor":                 {round, straight, [3]float32{5, 0, 0}, -1},
		"overhead":                  {round, straight, [3]float32{5, 0, 0.6}, -1},
		"a ramp's own surface":      {round, []Pose{pose(0, 0, 0, 0), pose(10, 0, 1, 0)}, [3]float32{5, 0, 0.5}, -1},
		"on a ramp":                 {round, []Pose{pose(10, 0, 1, 0), pose(0, 0, 0, 0)}, [3]float32{5, 0, 0.7}, 1},
		"inside the footprint":      {long, straight, [3]float32{0.5, 0, 0.25}, 0},
		"beside the footprint":      {long, straight, [3]float32{5, 0.11, 0.25}, -1},
		"swept by a turn":           {long, []Pose{pose(0, 0, 0, 0), pose(0, 0, 0, 1.5)}, [3]float32{0.7, 0.7, 0.25}, 1},
		"just outside a turn":       {long, []Pose{pose(0, 0, 0, 0), pose(0, 0, 0, 1.5)}, [3]float32{0.712, 0.712, 0.25}, -1},
		"a turn takes the near way": {long, []Pose{pose(0, 0, 0, 3), pose(0, 0, 0, -3)}, [3]float32{0.9, 0, 0.25}, -1},
		"in a concave part":         {forked, straight[:2], [3]float32{1.3, 0, 0.25}, -1},
	} {
		_, got, err := Clearance(t.Context(), snapshotOf(t, c.point), c.path, c.robot)
		if err != nil || got != c.want {
			t.Errorf("%s: got %d and the error %v, want %d", name, got, err, c.want)
		}
	}
}

func TestNearestObstacles(t *testing.T) {
	s := snapshotOf(t, [3]float32{0.1, 0, 0}, [3]float32{3, 4, 0.5}, [3]float32{1, 0, 2.25})
	got, _, err := Clearance(t.Context(), s, []Pose{pose(0, 0, 0, 0), pose(0, 0, 2, 0), pose(0, 0, 9, 0)}, round)
	nan := math.NaN()
	want := []Obstacle{{5, pose(3, 4, 0.5, 0).Position}, {1, pose(1, 0, 2.25, 0).Position}, {math.Inf(1), r3.Vec{X: nan, Y: nan, Z: nan}}}
	if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

// gapToFork returns the distance from p to the forked robot, as the union of three boxes.
func gapToFork(p r2.Vec) float64 {
	gap := func(x0, x1, y0, y1 float64) float64 {
		return math.Hypot(max(x0-p.X, 0, p.X-x1), max(y0-p.Y, 0, p.Y-y1))
	}
	return min(gap(-0.2, 0.2, -0.3, 0.3), gap(0, 1, 0.1, 0.3), gap(0, 1, -0.3, -0.1))
}

func TestASweepAgreesWithSmallSteps(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	points := make([][3]float32, 400)
	for i := range points {
		points[i] = [3]float32{40 * rng.Float32(), 40 * rng.Float32(), rng.Float32()}
	}
	s, outcomes := snapshotOf(t, points...), map[bool]int{}
	for range 600 {
		from := pose(40*rng.Float64(), 40*rng.Float64(), 0, 7*rng.Float64())
		move, turn := r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64() / 4}, 6*rng.Float64()-3
		least, leastNearBand := math.Inf(1), math.Inf(1)
		for it := range s.Tree().All() {
			p := r3.Sub(s.World(it.Point), from.Position)
			for f := 0.0; f <= 1 && r3.Norm(p) < r3.Norm(move)+1.5; f += 1.0 / 1024 {
				d := r3.Sub(p, r3.Scale(f, move))
				gap := gapToFork(r2.Rotate(r2.Vec{X: d.X, Y: d.Y}, -from.Yaw-f*turn, r2.Vec{}))
				if d.Z >= 0 && d.Z <= 0.5 {
					least = min(least, gap)
				}
				if d.Z >= -0.002 && d.Z <= 0.502 {
					leastNearBand = min(leastNearBand, gap)
				}
			}
		}
		_, first, err := Clearance(t.Context(), s, []Pose{from, {r3.Add(from.Position, move), from.Yaw + turn}}, forked)
		if blocked := first >= 0; err != nil || !blocked && least == 0 || blocked && leastNearBand > 0.005 {
			t.Fatalf("from %v by %v and %v: got %d and the error %v, with a least gap of %v", from, move, turn, first, err, least)
		}
		outcomes[first >= 0]++
	}
	if outcomes[true] < 100 || outcomes[false] < 100 {
		t.Errorf("the outcomes %v prove little", outcomes)
	}
}

func TestClearanceRefusesRatherThanGuesses(t *testing.T) {
	s, path := snapshotOf(t), []Pose{{}}
	outline := func(corners ...r2.Vec) Robot { return Robot{Footprint: corners, MaxHeight: 1} }
	for want, robot := range map[string]Robot{
		"band is empty":    {Radius: 1},
		"max_height (NaN)": {Radius: 1, MaxHeight: math.NaN()},
		"robot_radius":     {MaxHeight: 1},
		"not 2":            outline(r2.Vec{}, r2.Vec{X: 1}),
		"not 257":          outline(make([]r2.Vec, 257)...),
		"on one line":      outline(r2.Vec{}, r2.Vec{X: 1}, r2.Vec{X: 2}),
		"must be finite":   outline(r2.Vec{}, r2.Vec{X: 1}, r2.Vec{Y: math.NaN()}),
	} {
		if _, _, err := Clearance(t.Context(), s, path, robot); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
	if _, _, err := Clearance(t.Context(), s, []Pose{{}, {Yaw: math.NaN()}}, round); err == nil || !strings.Contains(err.Error(), "pose 1") {
		t.Errorf("a NaN pose gave the error %v", err)
	}
	ended, end := context.WithCancel(t.Context())
	end()
	if _, _, err := Clearance(ended, s, path, round); !errors.Is(err, context.Canceled) {
		t.Errorf("an ended context gave the error %v", err)
	}
}

func TestASweepStopsWithinAStretchWhenItsContextEnds(t *testing.T) {
	ctx, end := context.WithCancel(t.Context())
	defer end()
	inTheSlot := slices.Repeat([][3]float32{{0.5, 0, 0.25}}, 1000)
	w, visited := newSweep(ctx, snapshotOf(t, inTheSlot...), forked), 0
	visit := w.walker.visit
	w.walker.visit = func(p [3]float32) bool {
		if visited++; visited == 100 {
			end()
		}
		return visit(p)
	}
	if w.blocked(pose(0, 0, 0, 0), pose(0, 0, 0, 0)); visited != 100 {
		t.Errorf("the sweep visited %d points, want 100", visited)
	}
}

func TestSurroundings(t *testing.T) {
	// The robot stands on a platform 1 m up, and faces along y.
	around := Surroundings{tf.FromRPY(pose(2.2, 0.2, 1, 0).Position, 0, 0, math.Pi/2), livemap.Interval{Min: 0.05, Max: 2}, 3}
	s := snapshotOf(t,
		[3]float32{2.2, 2.2, 1.5}, [3]float32{1.2, 0.2, 2}, [3]float32{2.2, -2.3, 1.5},
		[3]float32{2.2, 1, 1}, [3]float32{2.2, 1, 3.5}, [3]float32{4.7, 2.7, 1.5})

	if got := Obstacles(s, around, 9); len(got) != 3 {
		t.Errorf("got the obstacles %v", got)
	}
	if diff := cmp.Diff([][3]float32{{0, 1, 1}, {2, 0, 0.5}}, Obstacles(s, around, 2), cmpopts.EquateApprox(0, 1e-5)); diff != "" {
		t.Error(diff)
	}
	g := Occupancy(s, around, 1, 6)
	want := slices.Repeat([]int8{Unknown}, 36)
	want[0*6+3], want[3*6+2], want[5*6+3] = Occupied, Occupied, Occupied
	if !slices.Equal(g.Cells, want) || g.Corner() != (r2.Vec{X: site.X - 1, Y: site.Y - 3}) {
		t.Errorf("got the grid %v at %v", g.Cells, g.Corner())
	}
	if got := Occupancy(snapshotOf(t), around, 1, 6); !slices.Equal(got.Cells, slices.Repeat([]int8{Unknown}, 36)) {
		t.Errorf("an empty map gave the grid %v", got)
	}
}

func TestNearestObstaclesAgreeWithBruteForceAndLeaveOutTheFloor(t *testing.T) {
	m := simulate(t, sim.Room())
	m.look()
	s, floorSeen := m.snapshot(), false
	path := make([]Pose, posesTogether+40)
	for i := 1; i < len(path); i++ {
		step := r3.Vec{X: m.rng.NormFloat64() / 10, Y: m.rng.NormFloat64() / 10, Z: m.rng.NormFloat64() / 100}
		if path[i].Position = r3.Add(path[i-1].Position, step); i%37 == 0 {
			path[i].Position = r3.Vec{X: 5 * m.rng.Float64(), Z: -0.1}
		}
	}
	points := s.Tree().Root().AppendItems(nil)
	for _, minHeight := range []float64{0.02, -0.05} {
		got, _, err := Clearance(t.Context(), s, path, Robot{Radius: 0.2, MinHeight: minHeight, MaxHeight: 0.3})
		if err != nil {
			t.Fatal(err)
		}
		for i, pose := range path {
			want, at := math.Inf(1), pose.Position
			for _, it := range points {
				if z := it.Point[2]; z < float32(at.Z+minHeight) || z > float32(at.Z+0.3) {
					continue
				}
				if livemap.IsFloor(it.ID) && minHeight > 0 {
					floorSeen = true
					continue
				}
				want = min(want, math.Hypot(float64(it.Point[0])-at.X, float64(it.Point[1])-at.Y))
			}
			if p := got[i].Point; math.Abs(got[i].Distance-want) > 1e-9 || math.Abs(math.Hypot(p.X-at.X, p.Y-at.Y)-want) > 1e-9 {
				t.Fatalf("from %v up, pose %d got %v, want %v m", minHeight, i, got[i], want)
			}
		}
	}
	if !floorSeen {
		t.Error("no floor lay in any pose's band, so the test shows little")
	}
}
