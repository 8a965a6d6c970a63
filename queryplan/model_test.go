package queryplan

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/unis/unis/spatial"
)

// randomTree returns a tree of n points in a cube, which is moved and then scaled.
func randomTree[P spatial.Point](tb testing.TB, n int, shift, scale float32) *spatial.View[P] {
	tb.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	items := make([]spatial.Item[P], n)
	for i := range items {
		for axis := range len(items[i].Point) {
			items[i].Point[axis] = (float32(rng.IntN(1024)) + shift) * scale
		}
	}
	tree := new(spatial.Tree[P])
	if err := tree.Insert(items); err != nil {
		tb.Fatal(err)
	}
	return &tree.View
}

// stumps returns a forest whose trees all ask one question.
func stumps(s split, below, above choice) (f forest) {
	for t := range f {
		f[t].Splits[1] = s
		for leaf := range numLeaves / 2 {
			f[t].Leaves[leaf], f[t].Leaves[numLeaves/2+leaf] = below, above
		}
	}
	return f
}

// twoStage chooses dfs-ball for k up to 4. For a larger k it chooses bfs-ball if the
// query lies well away from the data, and bfs-box if not.
func twoStage() *Model {
	return newModel(forests{
		Request: stumps(split{featureK, 3}, choice(spatial.DFSBall), lookCloser),
		Place:   stumps(split{featureRemoteness, 0}, choice(spatial.BFSBox), choice(spatial.BFSBall)),
	}, false)
}

var inside, outside = [3]float32{500, 500, 500}, [3]float32{500, 500, 2000}

func TestBothForestsAreAsked(t *testing.T) {
	m, v := twoStage(), randomTree[[3]float32](t, 5000, 0, 1)
	for _, c := range []struct {
		at   [3]float32
		k    int
		want spatial.Strategy
	}{
		{inside, 4, spatial.DFSBall}, {outside, 1, spatial.DFSBall},
		{inside, 5, spatial.BFSBox}, {outside, 5, spatial.BFSBall}, {outside, math.MaxInt, spatial.BFSBall},
	} {
		q := spatial.Query{K: c.k}
		got := [...]spatial.Strategy{ForNearest(m, v, c.at, q), ForWithin(m, v, c.at, q), ForBatch(m, v, [][3]float32{c.at}, q)}
		if got != [...]spatial.Strategy{c.want, c.want, c.want} {
			t.Errorf("k = %d at %v: got %v, want %v", c.k, c.at, got, c.want)
		}
	}
}

func TestNearestIsASearchByTheChosenStrategy(t *testing.T) {
	v := randomTree[[3]float32](t, 5000, 0, 1)
	for _, m := range []*Model{twoStage(), load(t, "version1")} {
		for _, at := range [][3]float32{inside, outside, inside} {
			for _, q := range []spatial.Query{{K: 1}, {K: 6}, {K: 20}} {
				got, used := Nearest(m, v, nil, at, q)
				q.Strategy = ForNearest(m, v, at, q)
				if want := v.Nearest(nil, at, q); used != q.Strategy || !slices.Equal(got, want) {
					t.Errorf("at %v, %+v: %v found %v, want %v", at, q, used, got, want)
				}
			}
		}
	}
}

func TestVersion1SeesTheTreesBox(t *testing.T) {
	m := newModel(forests{Request: stumps(split{featureOutside, 0}, choice(spatial.DFSBall), choice(spatial.BFSBox))}, true)
	v := randomTree[[3]float32](t, 5000, 0, 1)
	for at, want := range map[[3]float32]spatial.Strategy{
		inside: spatial.DFSBall, v.Root().Box().Max: spatial.DFSBall, outside: spatial.BFSBox, {-1, 500, 500}: spatial.BFSBox,
	} {
		if got := ForNearest(m, v, at, spatial.Query{K: 1}); got != want {
			t.Errorf("at %v: got %v, want %v", at, got, want)
		}
	}
}

func TestBatchFollowsMostOfItsQueries(t *testing.T) {
	v := randomTree[[3]float32](t, 5000, 0, 1)
	at := make([][3]float32, 1000)
	for i := range at {
		if at[i] = outside; i < 300 {
			at[i] = inside
		}
	}
	if got := ForBatch(twoStage(), v, at, spatial.Query{K: 10}); got != spatial.BFSBall {
		t.Errorf("got %v, want the choice for the queries outside", got)
	}
}

func TestVoteTakesTheMajorityAndBreaksTiesLow(t *testing.T) {
	for want, votes := range map[choice][numTrees]choice{
		4: {4, 0, 4, 1, 4}, 1: {3, 3, 1, 1, 0}, 0: {4, 3, 2, 1, 0}, 2: {2, 2, 2, 2, 2},
	} {
		var f forest
		for tree, c := range votes {
			f[tree].Leaves[0] = c
		}
		if got := f.vote(new(features)); got != want {
			t.Errorf("votes %v gave %d, want %d", votes, got, want)
		}
	}
}

func TestOddInputGetsAStrategy(t *testing.T) {
	nan, inf := float32(math.NaN()), float32(math.Inf(1))
	views := []*spatial.View[[3]float32]{
		new(spatial.View[[3]float32]), randomTree[[3]float32](t, 1, 0, 1),
		randomTree[[3]float32](t, 500, 0, 0), randomTree[[3]float32](t, 500, 0, 1e14),
	}
	queries := []spatial.Query{{}, {K: -1, Radius: -1}, {K: math.MaxInt, Radius: inf}, {K: 9, Radius: nan, Band: spatial.Band{Min: nan}}}
	for _, m := range []*Model{new(Model), twoStage(), Default(), load(t, "version1")} {
		for _, v := range views {
			for _, at := range [][3]float32{{}, {nan, nan, nan}, {inf, -inf, inf}} {
				for _, q := range queries {
					if s := max(ForNearest(m, v, at, q), ForWithin(m, v, at, q), ForBatch(m, v, nil, q)); s >= spatial.NumStrategies {
						t.Errorf("%d points, at %v, %+v: %v", v.Len(), at, q, s)
					}
				}
			}
		}
	}
}

func TestPredictionAllocatesNothing(t *testing.T) {
	m, v, q := twoStage(), randomTree[[3]float32](t, 5000, 0, 1), spatial.Query{K: 10}
	at := [][3]float32{inside, outside}
	if raceEnabled {
		t.Skip("under the race detector, sync.Pool drops items on purpose")
	}
	dst := make([]spatial.Neighbor[[3]float32], 0, q.K)
	if n := testing.AllocsPerRun(10, func() {
		Nearest(m, v, dst, outside, q)
		ForNearest(m, v, inside, q)
		ForWithin(m, v, inside, q)
		ForBatch(m, v, at, q)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestLevelsOfRemotenessDouble(t *testing.T) {
	for remoteness, want := range map[float32]uint8{0: 0, 0.6: 1, 1: 2, 3: 3, 31: 6, 32: 7, float32(math.Inf(1)): 7} {
		if got := levelOf(remoteness); got != want {
			t.Errorf("%v is at level %d, want %d", remoteness, got, want)
		}
	}
}

func TestRequestPacksEveryField(t *testing.T) {
	r := requestOf(withinUnsorted, 4, 1<<20, &spatial.Query{K: 8, Radius: 1, Band: spatial.Band{Planar: true}})
	want := features{featureKind: 3, featureDims: 2, featureBand: 1, featureLimited: 1, featureK: 4, featureSize: 10}
	var got features
	if got.unpack(r); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

// On large maps the margins here are wide, so each training should learn them.
func TestEmbeddedModelTellsNearFromFar(t *testing.T) {
	m, v, far := Default(), randomTree[[3]float32](t, 600_000, 0, 1), [3]float32{500, 500, 9000}
	got := [...]spatial.Strategy{
		ForNearest(m, v, inside, spatial.Query{K: 1}), ForNearest(m, v, inside, spatial.Query{K: 5}),
		ForNearest(m, v, far, spatial.Query{K: 5}), ForNearest(m, v, inside, spatial.Query{K: 500}),
	}
	if want := [...]spatial.Strategy{spatial.DFSBox, spatial.DFSBox, spatial.BFSBox, spatial.BFSBox}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func BenchmarkPrediction(b *testing.B) {
	m, v := twoStage(), randomTree[[3]float32](b, 1_000_000, 0, 1)
	at := newWorkload(v, rand.New(rand.NewPCG(3, 4))).anchors
	for name, k := range map[string]int{"request": 1, "place": 10} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				ForNearest(m, v, at[i%(1<<16)], spatial.Query{K: k})
			}
		})
	}
}
