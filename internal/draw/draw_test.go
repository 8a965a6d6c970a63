package draw

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/visualization_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

// screen is what rviz would show, by namespace and id.
type screen map[string]map[int32]marker

// receive applies markers as rviz does, and fails on those that it complains of.
func (s screen) receive(t *testing.T, array *visualization_msgs.MarkerArray) {
	t.Helper()
	for _, m := range array.Markers {
		if m.Header.FrameId == "" || m.Pose.Orientation.W != 1 {
			t.Errorf("%s/%d has frame %q and w = %g", m.Ns, m.Id, m.Header.FrameId, m.Pose.Orientation.W)
		}
		if m.Action == int32(visualization_msgs.Marker_DELETE) {
			delete(s[m.Ns], m.Id)
			continue
		}
		isList := m.Type == int32(visualization_msgs.Marker_LINE_LIST) || m.Type == int32(visualization_msgs.Marker_SPHERE_LIST)
		if isList && len(m.Points) == 0 || m.Color.A == 0 || max(m.Scale.X, m.Scale.Z) == 0 {
			t.Errorf("%s/%d is added, but has nothing to show", m.Ns, m.Id)
		}
		if s[m.Ns] == nil {
			s[m.Ns] = map[int32]marker{}
		}
		s[m.Ns][m.Id] = m
	}
}

func cube(rng *rand.Rand, n int, x float32) []spatial.Item[[3]float32] {
	items := make([]spatial.Item[[3]float32], n)
	for i := range items {
		items[i].Point = [3]float32{x + rng.Float32(), rng.Float32(), rng.Float32()}
	}
	return items
}

func TestTreeShowsTheChosenLevelsAndDeletesTheRest(t *testing.T) {
	var (
		tree    spatial.Tree[[3]float32]
		drawing Tree
		s       = screen{}
	)
	if err := tree.Insert(cube(rand.New(rand.NewPCG(1, 1)), 100_000, 0)); err != nil {
		t.Fatal(err)
	}
	s.receive(t, drawing.Draw("odom", r3.Vec{X: 1000}, tree.Root(), 16))
	ends := 0
	for _, level := range s {
		ends += len(level[0].Points)
	}
	if ends > 24*maxBoxes || len(s["depth 2"]) == 0 || len(s["depth 1"][0].Points) != 24*tree.Root().NumChildren() {
		t.Errorf("drew %d boxes in %d levels", ends/24, len(s))
	}
	if far := tree.Root().Box().Max; !slices.Contains(s["depth 0"][0].Points, point{X: 1000 + float64(far[0]), Y: float64(far[1]), Z: float64(far[2])}) {
		t.Error("the root's box is not in the map frame")
	}

	s.receive(t, drawing.Draw("odom", r3.Vec{}, tree.Root(), 1))
	if len(s["depth 1"]) != 1 || len(s["depth 2"]) != 0 {
		t.Error("a lower depth did not delete exactly the deeper levels")
	}
	s.receive(t, drawing.Draw("odom", r3.Vec{}, new(spatial.Tree[[3]float32]).Root(), 1))
	if len(s["depth 0"])+len(s["depth 1"]) != 0 {
		t.Error("an empty tree left boxes behind")
	}
}

func TestRebuiltNodesStandOutForAWhile(t *testing.T) {
	var (
		tree spatial.Tree[[3]float32]
		rng  = rand.New(rand.NewPCG(2, 2))
		s    = screen{}
	)
	for x := float32(0); tree.Stats().Rebuilds == 0; x++ {
		if err := tree.Insert(cube(rng, 2000, x)); err != nil || x > 100 {
			t.Fatalf("no rebuild after %g inserts: %v", x, err)
		}
	}
	s.receive(t, new(Tree).Draw("odom", r3.Vec{}, tree.Root(), 0))
	if len(s["rebuilt"]) == 0 {
		t.Error("a rebuild does not show")
	}
	for range recentUpdates {
		one := cube(rng, 1, 0)
		if err := tree.Insert(one); err != nil || tree.Delete(one) != 1 {
			t.Fatal(err)
		}
	}
	s.receive(t, new(Tree).Draw("odom", r3.Vec{}, tree.Root(), 0))
	if len(s["rebuilt"]) != 0 {
		t.Error("an old rebuild still shows")
	}
}

func TestAQueryWithNoHitsReplacesOneWithHits(t *testing.T) {
	var queries Queries
	s := screen{}
	queries.Add(Query{
		MapFrame: frames.MapFrame{Name: "odom"}, ToMap: tf.Transform{Translation: r3.Vec{X: 10}},
		Neighbors: make([]point, 100_000), Radius: 2, Strategy: spatial.BFSBall,
	})
	s.receive(t, queries.Draw(frames.MapFrame{Name: "odom"}, 1))
	hits := s["neighbors"][0]
	if len(hits.Points) != maxNeighbors || hits.Points[0].X != 10 || s["radius"][0].Scale.X != 4 {
		t.Errorf("drew %d neighbours and a sphere of %g", len(hits.Points), s["radius"][0].Scale.X)
	}
	if text := s["label"][0].Text; !strings.Contains(text, "found=100000") || !strings.Contains(text, spatial.BFSBall.String()) {
		t.Errorf("the label is %q", text)
	}

	queries.Add(Query{MapFrame: frames.MapFrame{Name: "odom"}, K: 5})
	s.receive(t, queries.Draw(frames.MapFrame{Name: "odom"}, 1))
	if _, stayed := s["neighbors"][0]; stayed || len(s["links"])+len(s["radius"]) > 0 || len(s["query"]) != 2 {
		t.Error("the earlier answer is still shown as the newest")
	}
	if s["query"][0].Color == hits.Color || len(s["neighbors"][1].Points) == 0 {
		t.Error("the two queries cannot be told apart by colour and age")
	}

	s.receive(t, queries.Draw(frames.MapFrame{Name: "another"}, 1))
	for namespace, shown := range s {
		if len(shown) > 0 {
			t.Errorf("%s outlived its map", namespace)
		}
	}
}
