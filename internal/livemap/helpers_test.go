package livemap

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

const degree = math.Pi / 180

func after(seconds float64) time.Time {
	return time.Unix(1_700_000_000, 0).Add(time.Duration(seconds * float64(time.Second)))
}

func at(x, y, z float64) tf.Transform { return tf.Transform{Translation: r3.Vec{X: x, Y: y, Z: z}} }

func newMap(change func(*Settings)) *Map {
	s := Defaults()
	if change != nil {
		change(&s)
	}
	m := New(s)
	m.SetFrame("odom")
	return m
}

func noClearing(s *Settings) { s.ClearSeenThrough = false }

func insert(tb testing.TB, m *Map, s Scan) Change {
	tb.Helper()
	change, err := m.Insert(s)
	if err != nil {
		tb.Fatal(err)
	}
	return change
}

// see marks points given in the map's frame, and clears nothing.
func see(tb testing.TB, m *Map, seconds float64, points ...[3]float32) Change {
	tb.Helper()
	return insert(tb, m, Scan{Points: points, NoViewpoint: true, Time: after(seconds)})
}

// pointsOf returns the map's points in its frame, sorted.
func pointsOf(m *Map) []r3.Vec {
	s := m.Snapshot()
	defer s.Release()
	var points []r3.Vec
	for it := range s.Tree().All() {
		points = append(points, s.World(it.Point))
	}
	slices.SortFunc(points, func(a, b r3.Vec) int { return slices.Compare([]float64{a.X, a.Y, a.Z}, []float64{b.X, b.Y, b.Z}) })
	return points
}

// wantXs checks the map by its points' x coordinates.
func wantXs(tb testing.TB, m *Map, want ...float32) {
	tb.Helper()
	var got []float32
	for _, p := range pointsOf(m) {
		got = append(got, float32(p.X))
	}
	if !slices.Equal(got, want) {
		tb.Fatalf("the map holds x = %v, want %v", got, want)
	}
}

func count(m *Map, wanted func(r3.Vec) bool) (n int) {
	s := m.Snapshot()
	defer s.Release()
	for it := range s.Tree().All() {
		if wanted(s.World(it.Point)) {
			n++
		}
	}
	return n
}

// shareKept returns the share of reference's wanted points that have a point of m within
// the given distance.
func shareKept(tb testing.TB, m, reference *Map, within float32, wanted func(r3.Vec) bool) float64 {
	tb.Helper()
	s, ref := m.Snapshot(), reference.Snapshot()
	defer s.Release()
	defer ref.Release()
	kept, total := 0, 0
	var found []spatial.Neighbor[[3]float32]
	for it := range ref.Tree().All() {
		if p := ref.World(it.Point); wanted(p) {
			found = s.Tree().Nearest(found[:0], s.Local(p), spatial.Query{K: 1, Radius: within})
			kept, total = kept+len(found), total+1
		}
	}
	if total == 0 {
		tb.Fatal("the reference map has none of the points in question")
	}
	return float64(kept) / float64(total)
}

// sensor is a simulated sensor on the R550.
type sensor struct {
	mount   func(sim.Pose) tf.Transform
	measure func(w *sim.World, t float64, pose tf.Transform, rng *rand.Rand) [][3]float32
}

func (s sensor) scan(w *sim.World, t float64, robot sim.Pose, rng *rand.Rand) Scan {
	pose := s.mount(robot)
	return Scan{Points: s.measure(w, t, pose, rng), Sensor: pose, Base: robot.Transform(), MinRange: 0.15, Time: after(t)}
}

func flatLidar() sensor {
	l := sim.N10()
	return sensor{
		mount: sim.MiniMec().LaserAt,
		measure: func(w *sim.World, t float64, pose tf.Transform, rng *rand.Rand) (points [][3]float32) {
			for i, r := range l.Scan(nil, w, t, pose, rng) {
				if r <= float32(l.MaxRange) {
					points = append(points, beam(l.AngleMin()+float64(i)*l.AngleIncrement(), float64(r)))
				}
			}
			return points
		},
	}
}

func beam(bearing, length float64) [3]float32 {
	return [3]float32{float32(length * math.Cos(bearing)), float32(length * math.Sin(bearing)), 0}
}

func ringLidar(l sim.Lidar3D, height float64) sensor {
	return sensor{
		mount: func(p sim.Pose) tf.Transform { return p.Transform().Mul(at(0, 0, height)) },
		measure: func(w *sim.World, t float64, pose tf.Transform, rng *rand.Rand) [][3]float32 {
			return l.Scan(nil, w, t, pose, rng)
		},
	}
}

func sparseLidar() sensor {
	l := sim.VLP16()
	l.Columns = 900
	return ringLidar(l, 0.3)
}

func depthCamera(width, height int) sensor {
	c := sim.Astra(width, height)
	return sensor{
		mount: sim.MiniMec().CameraAt,
		measure: func(w *sim.World, t float64, pose tf.Transform, rng *rand.Rand) [][3]float32 {
			return slices.DeleteFunc(c.Capture(nil, w, t, pose, rng), func(p [3]float32) bool { return math.IsNaN(float64(p[2])) })
		},
	}
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(4, 1)) }
