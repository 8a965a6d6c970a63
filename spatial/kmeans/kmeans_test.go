package kmeans

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/unis/unis/spatial"
)

func treeOf[P spatial.Point](tb testing.TB, points []P) *spatial.Tree[P] {
	tb.Helper()
	items := make([]spatial.Item[P], len(points))
	for i, p := range points {
		items[i] = spatial.Item[P]{Point: p, ID: uint32(i)}
	}
	tree := spatial.New[P](spatial.Config{})
	if err := tree.Insert(items); err != nil {
		tb.Fatal(err)
	}
	return tree
}

// lloydStep is one iteration of the textbook algorithm. It shares no code with the package.
func lloydStep[P spatial.Point](points []P, centroids [][4]float64) (counts []int) {
	counts = make([]int, len(centroids))
	sums := make([][4]float64, len(centroids))
	for _, p := range points {
		best, least := 0, math.Inf(1)
		for i := range centroids {
			d := 0.0
			for axis := range len(p) {
				along := float64(p[axis]) - centroids[i][axis]
				d += float64(along * along)
			}
			if d < least {
				best, least = i, d
			}
		}
		counts[best]++
		for axis := range len(p) {
			sums[best][axis] += float64(p[axis])
		}
	}
	for i, sum := range sums {
		for axis := range sum {
			centroids[i][axis] = sum[axis] / float64(counts[i])
		}
	}
	return counts
}

// checkAgainstLloyd compares up to the given number of iterations. It stops after
// one that leaves a cluster empty, where the textbook says nothing.
func checkAgainstLloyd[P spatial.Point](t *testing.T, v *spatial.View[P], k, iterations int) {
	t.Helper()
	var points []P
	for item := range v.All() {
		points = append(points, item.Point)
	}
	starts, err := Starts(t.Context(), v, k, 7)
	if err != nil {
		t.Fatal(err)
	}
	want := make([][4]float64, len(starts))
	for i, s := range starts {
		for axis := range len(s) {
			want[i][axis] = float64(s[axis])
		}
	}
	var counts []int
	done := 0
	for ; done < iterations && !slices.Contains(counts, 0); done++ {
		counts = lloydStep(points, want)
	}
	got, err := Refine(t.Context(), v, starts, Options{MaxIterations: done, Workers: 2})
	if err != nil {
		t.Fatal(err)
	}
	for i, c := range got.Clusters {
		for axis := range len(c.Centroid) {
			if off := math.Abs(float64(c.Centroid[axis]) - want[i][axis]); c.Count != counts[i] || off > 1e-7*(1+math.Abs(want[i][axis])) {
				t.Fatalf("k = %d: cluster %d is %v after %d iterations, but Lloyd has %d at %v", k, i, c, done, counts[i], want[i])
			}
		}
	}
}

// shapes make one coordinate of a kind of data. On the grid, many points lie exactly on a border.
var shapes = map[string]func(r *rand.Rand) float32{
	"uniform":   func(r *rand.Rand) float32 { return r.Float32() },
	"clumps":    func(r *rand.Rand) float32 { return float32(10*r.IntN(3)) + float32(r.NormFloat64()) },
	"grid":      func(r *rand.Rand) float32 { return float32(r.IntN(9)) },
	"map-sized": func(r *rand.Rand) float32 { return 4e6 + 300*r.Float32() },
	"outliers": func(r *rand.Rand) float32 {
		return float32(r.NormFloat64() * math.Pow(1e15, float64(r.IntN(2000)/1999)))
	},
}

func randomPoints[P spatial.Point](n int, coordinate func(*rand.Rand) float32) []P {
	r := rand.New(rand.NewPCG(1, uint64(n)))
	points := make([]P, n)
	for i := range points {
		for axis := range len(points[i]) {
			points[i][axis] = coordinate(r)
		}
	}
	return points
}

func testShapes[P spatial.Point](t *testing.T) {
	sizes := [][2]int{{1, 1}, {20, 3}, {700, 1}, {700, 2}, {1500, 150}, {6000, 12}}
	for name, shape := range shapes {
		t.Run(name, func(t *testing.T) {
			for _, size := range sizes {
				tree := treeOf(t, randomPoints[P](size[0], shape))
				checkAgainstLloyd(t, &tree.View, size[1], 1)
				if !testing.Short() || size[1] < 100 {
					checkAgainstLloyd(t, &tree.View, size[1], 4)
				}
			}
		})
	}
}

func TestClustersAreLloyds(t *testing.T) {
	t.Run("2-D", testShapes[[2]float32])
	t.Run("3-D", testShapes[[3]float32])
	t.Run("4-D", testShapes[[4]float32])
}

func TestASnapshotOfATreeWithHolesIsClusteredWhileTheTreeChanges(t *testing.T) {
	tree := treeOf(t, randomPoints[[3]float32](9000, shapes["uniform"]))
	tree.DeleteBox(spatial.Box[[3]float32]{Max: [3]float32{0.7, 0.7, 1}})
	snapshot := tree.Snapshot()
	defer snapshot.Release()
	emptied := make(chan int)
	go func() { emptied <- tree.DeleteBox(spatial.Box[[3]float32]{Max: [3]float32{1, 1, 1}}) }()
	checkAgainstLloyd(t, &snapshot.View, 9, 3)
	if n := <-emptied; n != snapshot.Len() {
		t.Errorf("the writer deleted %d points of the snapshot's %d", n, snapshot.Len())
	}
}

func TestOnlyTheSeedChangesTheResult(t *testing.T) {
	tree := treeOf(t, randomPoints[[3]float32](20000, shapes["clumps"]))
	run := func(o Options) Result[[3]float32] {
		o.MaxIterations = 5
		r, err := Run(t.Context(), &tree.View, 40, o)
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	first := run(Options{Seed: 1})
	if !reflect.DeepEqual(first, run(Options{Seed: 1, Workers: 3})) {
		t.Error("the number of workers changed the result")
	}
	if reflect.DeepEqual(first, run(Options{Seed: 2})) {
		t.Error("the seed did not change the result")
	}
	if first.Iterations != 5 || first.Converged {
		t.Errorf("got %d iterations and Converged = %t, want a stop after 5", first.Iterations, first.Converged)
	}
}

func TestFewerDistinctPointsThanKGiveOneClusterEach(t *testing.T) {
	tree := treeOf(t, slices.Repeat([][2]float32{{0.1, 0}, {0.7, 0}, {0.7, 0.3}}, 3000))
	r, err := Run(t.Context(), &tree.View, math.MaxInt, Options{})
	if err != nil || len(r.Clusters) != 3 || !r.Converged || r.Iterations != 1 {
		t.Fatalf("got %+v and %v, want three clusters at once", r, err)
	}
	if !slices.Contains(r.Clusters, Cluster[[2]float32]{[2]float32{0.7, 0.3}, 3000}) {
		t.Errorf("got %v", r.Clusters)
	}
}

func TestEmptyClustersMoveToTheFarthestPoints(t *testing.T) {
	type p = [2]float32
	tree := treeOf(t, []p{{0, 0}, {0, 0}, {0, 0}, {10, 0}, {-4, 0}})
	r, err := Refine(t.Context(), &tree.View, []p{{0, 0}, {0, 0}, {1e6, 0}, {-1e6, 0}}, Options{})
	if err != nil || !r.Converged {
		t.Fatalf("got %+v and %v", r, err)
	}
	// The first centroid moved to the mean, so the last empty one found a free point at 0.
	want := []Cluster[p]{{p{1.2, 0}, 0}, {p{10, 0}, 1}, {p{-4, 0}, 1}, {p{0, 0}, 3}}
	if !slices.Equal(r.Clusters, want) {
		t.Errorf("got %v, want %v", r.Clusters, want)
	}
}

func TestStartsAreDrawnBySquaredDistance(t *testing.T) {
	type p = [2]float32
	tree := treeOf(t, slices.Concat(slices.Repeat([]p{{0, 0}}, 120), slices.Repeat([]p{{1, 0}}, 40), slices.Repeat([]p{{0, 3}}, 40)))
	const trials = 3000
	var fromOrigin, thenFar float64
	for seed := range uint64(trials) {
		starts, err := Starts(t.Context(), &tree.View, 2, seed)
		if err != nil || starts[0] == starts[1] {
			t.Fatalf("got %v and %v", starts, err)
		}
		if starts[0] == (p{}) {
			fromOrigin++
			thenFar += float64(starts[1][1] / 3)
		}
	}
	if first, second := fromOrigin/trials, thenFar/fromOrigin; math.Abs(first-0.6) > 0.04 || math.Abs(second-0.9) > 0.03 {
		t.Errorf("the shares are %.3f and %.3f, want 0.6 and 0.9", first, second)
	}
}

func TestSkippingCellsLeavesEveryGapRight(t *testing.T) {
	points := randomPoints[[3]float32](9000, shapes["clumps"])
	d, err := newDataset(t.Context(), &treeOf(t, points).View, 1)
	if err != nil {
		t.Fatal(err)
	}
	gaps, centres := newCoverage(d), points[:50]
	for _, c := range centres {
		gaps.add(widen(&c))
	}
	for _, part := range gaps {
		for i, p := range part.points {
			want := math.Inf(1)
			for _, c := range centres {
				want = min(want, widen(&p).distance2(widen(&c)))
			}
			if part.gaps[i] != float32(want) {
				t.Fatalf("%v has the gap %v, want %v", p, part.gaps[i], want)
			}
		}
	}
}

func TestBadArgumentsAreRefused(t *testing.T) {
	type p = [2]float32
	tree := treeOf(t, []p{{1, 2}})
	errorOf := func(_ Result[p], err error) error { return err }
	for want, err := range map[string]error{
		"k is 0":        errorOf(Run(t.Context(), &tree.View, 0, Options{})),
		"no points":     errorOf(Run(t.Context(), &new(spatial.Tree[p]).View, 1, Options{})),
		"MaxIterations": errorOf(Run(t.Context(), &tree.View, 1, Options{MaxIterations: -1})),
		"not finite":    errorOf(Refine(t.Context(), &tree.View, []p{{0, float32(math.NaN())}}, Options{})),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// fuse is a context that ends once it has been asked a number of times.
type fuse struct {
	context.Context
	left int
}

func (f *fuse) Err() error {
	if f.left--; f.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestEveryStageCanBeCancelled(t *testing.T) {
	tree := treeOf(t, randomPoints[[2]float32](500, shapes["uniform"]))
	whole := &fuse{t.Context(), math.MaxInt}
	if _, err := Run(whole, &tree.View, 10, Options{MaxIterations: 3}); err != nil {
		t.Fatal(err)
	}
	checks := math.MaxInt - whole.left
	if checks < 10+3 {
		t.Fatalf("the context was checked %d times, less than once for each start and iteration", checks)
	}
	for left := range checks {
		if r, err := Run(&fuse{t.Context(), left}, &tree.View, 10, Options{MaxIterations: 3}); !errors.Is(err, context.Canceled) || r.Clusters != nil {
			t.Fatalf("cancelled at check %d: got %v and %v", left, r, err)
		}
	}
}
