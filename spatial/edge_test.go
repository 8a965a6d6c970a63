package spatial

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// These are the cases on which other point indexes are known to have failed.

var nan = float32(math.NaN())

func treeOf[P Point](t testing.TB, items []Item[P]) *Tree[P] {
	t.Helper()
	tree := new(Tree[P])
	insert(t, tree, items)
	return tree
}

func insert[P Point](t testing.TB, tree *Tree[P], items []Item[P]) {
	t.Helper()
	if err := tree.Insert(items); err != nil {
		t.Fatal(err)
	}
}

// scaled returns n, or a tenth of it in a short run.
func scaled(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n
}

func generate(n int, point func(i int, r *rand.Rand) vec3) []Item[vec3] {
	r := rand.New(rand.NewPCG(1, 2))
	items := make([]Item[vec3], n)
	for i := range items {
		items[i] = Item[vec3]{point(i, r), uint32(i)}
	}
	return items
}

func uniform(n int) []Item[vec3] {
	return generate(n, func(_ int, r *rand.Rand) vec3 { return vec3{r.Float32(), r.Float32(), r.Float32()} })
}

func TestEqualValuesKeepTheTreeShallowAndExact(t *testing.T) {
	cases := map[string][]Item[vec3]{
		"two points":   generate(scaled(200_000), func(i int, _ *rand.Rand) vec3 { return vec3{float32(1 + i%2), 0, 0} }),
		"33 at one x":  generate(33, func(_ int, r *rand.Rand) vec3 { return vec3{5, r.Float32(), r.Float32()} }),
		"flat scan":    generate(5000, func(_ int, r *rand.Rand) vec3 { return vec3{r.Float32(), r.Float32(), 0} }),
		"long drive":   generate(scaled(100_000), func(i int, r *rand.Rand) vec3 { return vec3{float32(i), r.Float32(), 0} }),
		"far outliers": generate(5000, func(i int, r *rand.Rand) vec3 { return vec3{r.Float32(), float32(i%500/499) * 1e18, 0} }),
	}
	for name, items := range cases {
		t.Run(name, func(t *testing.T) {
			grown := new(Tree[vec3])
			for batch := range slices.Chunk(items, 1+len(items)/300) {
				insert(t, grown, batch)
			}
			for _, tree := range []*Tree[vec3]{treeOf(t, items), grown} {
				if depth := checkShape(t, &tree.View, items); float64(depth) > 3+math.Log2(float64(len(items))/leafSize) {
					t.Errorf("%d points lie %d deep", len(items), depth)
				}
				for _, q := range []Query{{K: 1}, {K: 40}, {K: 1000, Radius: 0.6}} {
					checkSearches(t, &tree.View, items, func(id uint32) vec3 { return items[id].Point }, vec3{1.4, 0.1, 0}, q)
				}
				if n := tree.Delete(items); n != len(items) || tree.Len() != 0 {
					t.Errorf("deleted %d of %d, leaving %d", n, len(items), tree.Len())
				}
			}
		})
	}
}

func TestPointsOnAPivotCanEachBeDeleted(t *testing.T) {
	items := generate(1000, func(i int, r *rand.Rand) vec3 { return vec3{float32(i%3) * 10, r.Float32(), 0} })
	tree := treeOf(t, items)
	for i, it := range items {
		if n := tree.Delete(items[i : i+1]); n != 1 {
			t.Fatalf("deleting %v removed %d items", it, n)
		}
		if found := tree.Nearest(nil, it.Point, Query{K: 1}); len(found) > 0 && found[0].ID <= it.ID {
			t.Fatalf("%v was found after its deletion", found[0])
		}
	}
	if tree.Len() != 0 {
		t.Errorf("%d items are left", tree.Len())
	}
}

func TestADeletedPointDoesNotComeBack(t *testing.T) {
	a, b := Item[vec3]{vec3{1, 1, 1}, 1}, Item[vec3]{vec3{2, 2, 2}, 2}
	tree := treeOf(t, []Item[vec3]{a})
	if n := tree.Delete([]Item[vec3]{{a.Point, b.ID}, {b.Point, a.ID}, {vec3{nan, 1, 1}, 1}}); n != 0 {
		t.Errorf("items that only resemble A removed %d", n)
	}
	tree.Delete([]Item[vec3]{a})
	insert(t, tree, []Item[vec3]{b})
	if found := tree.Nearest(nil, a.Point, Query{K: 2}); len(found) != 1 || found[0].ID != b.ID {
		t.Errorf("found %v, want only B", found)
	}
}

func TestStorageFollowsLivePoints(t *testing.T) {
	for _, n := range []int{20, scaled(50_000)} {
		items := uniform(n)
		tree := treeOf(t, items)
		forgotten := tree.Snapshot() // one that is never released pins one copy, not every version
		fresh := tree.Stats()
		for range 10 {
			current := tree.Snapshot()
			tree.Delete(items[:n/2])
			insert(t, tree, items[:n/2])
			current.Release()
		}
		tree.Snapshot().Release()
		if found, _ := tree.Within(nil, vec3{}, Query{Radius: 2}); len(found) != n || forgotten.Len() != n {
			t.Errorf("found %d of %d points", len(found), n)
		}
		if now := tree.Stats(); now.Leaves > 3*fresh.Leaves || now.Bytes > 5*fresh.Bytes {
			t.Errorf("storage grew from %+v to %+v", fresh, now)
		}
	}
}

func TestThinningOutFreesLeaves(t *testing.T) {
	for _, oneIn := range []int{2, 20} {
		tree, left := treeOf(t, uniform(20_000)), 20_000/oneIn
		tree.DeleteFunc(nil, func(it Item[vec3]) bool { return int(it.ID)%oneIn != 0 })
		if stats := tree.Stats(); stats.Points != left || stats.Leaves > left/20 {
			t.Errorf("one point in %d takes %+v", oneIn, stats)
		}
	}
}

func TestRadiusIsInclusiveAndNotSquared(t *testing.T) {
	tree := treeOf(t, numbered([]vec3{{3, 0, 0}, {0, 2, 0}, {0, 0, 1.5}}))
	want := []Neighbor[vec3]{{vec3{0, 0, 1.5}, 2, 1.5}, {vec3{0, 2, 0}, 1, 2}}
	if found, truncated := tree.Within(nil, vec3{}, Query{Radius: 2}); !slices.Equal(found, want) || truncated {
		t.Errorf("found %v, truncated %v", found, truncated)
	}

	// A reported distance, used as the radius, finds that neighbour; anything less does not.
	tree = treeOf(t, uniform(300))
	for _, n := range tree.Nearest(nil, vec3{}, Query{}) {
		at, _ := tree.Within(nil, vec3{}, Query{Radius: n.Distance})
		under, _ := tree.Within(nil, vec3{}, Query{Radius: math.Nextafter32(n.Distance, 0)})
		if !slices.Contains(at, n) || slices.Contains(under, n) {
			t.Fatalf("%v is on the wrong side of its own distance", n)
		}
	}
}

func TestFewerPointsThanKAreNotPadded(t *testing.T) {
	var tree Tree[vec3]
	for _, want := range []int{0, 3} {
		insert(t, &tree, uniform(want))
		for _, k := range []int{5, 50, math.MaxInt} {
			within, truncated := tree.Within(nil, vec3{}, Query{K: k})
			if found := tree.Nearest(nil, vec3{}, Query{K: k}); len(found) != want || len(within) != want || truncated {
				t.Errorf("k = %d found %d and %d of %d points", k, len(found), len(within), want)
			}
		}
	}
}

func TestSenselessQueriesFindNothing(t *testing.T) {
	tree := treeOf(t, uniform(1000))
	for _, c := range []struct {
		at vec3
		q  Query
	}{
		{vec3{0, nan, 0}, Query{K: 1}},
		{vec3{0, 0, inf}, Query{K: 1}},
		{vec3{-1e30, 0, 0}, Query{K: 1}},
		{vec3{2 * MaxCoordinate, 0, 0}, Query{K: 1}},
		{vec3{0, 0, nan}, Query{K: 1, Band: Band{Planar: true}}},
		{vec3{}, Query{K: -1}},
		{vec3{}, Query{Radius: -1}},
		{vec3{}, Query{Radius: nan}},
		{vec3{}, Query{Band: Band{Min: 1, Max: -1}}},
		{vec3{}, Query{Band: Band{Max: nan}}},
	} {
		tree.Probe(c.at)
		within, _ := tree.Within(nil, c.at, c.q)
		batch, counts := tree.NearestBatch(nil, nil, []vec3{c.at}, c.q)
		if n := len(tree.Nearest(nil, c.at, c.q)) + len(within) + len(batch); n != 0 || !slices.Equal(counts, []uint32{0}) {
			t.Errorf("%+v found %d", c, n)
		}
	}
}

func TestAHugeRadiusIsCappedToTheNearest(t *testing.T) {
	items := uniform(scaled(1_000_000))
	tree := treeOf(t, items)
	checkSearches(t, &tree.View, items, func(id uint32) vec3 { return items[id].Point }, vec3{}, Query{K: 1000, Radius: 1000})
}

func TestOneBadPointRefusesTheBatch(t *testing.T) {
	items := uniform(100)
	tree := treeOf(t, items)
	for _, bad := range []float32{nan, inf, -1e30} {
		err := tree.Insert([]Item[vec3]{{Point: vec3{1, 2, 3}}, {Point: vec3{0, bad, 0}}})
		if err == nil || !strings.Contains(err.Error(), "item 1 ") {
			t.Errorf("inserting %v gave %v", bad, err)
		}
	}
	checkShape(t, &tree.View, items)
}

func TestSearchesAllocateNothing(t *testing.T) {
	if raceEnabled {
		t.Skip("under the race detector, sync.Pool drops items on purpose")
	}
	tree := treeOf(t, uniform(5000))
	at := slices.Repeat([]vec3{{0.5, 0.5, 0.5}}, 10)
	dst, counts := make([]Neighbor[vec3], 0, 5000), make([]uint32, 0, len(at))
	for strategy := range Strategy(NumStrategies) {
		for _, k := range []int{1, 20, 400} {
			q := Query{K: k, Radius: 0.4, Strategy: strategy}
			if allocs := testing.AllocsPerRun(10, func() {
				tree.Nearest(dst, at[0], q)
				tree.Within(dst, at[0], q)
				tree.NearestBatch(dst, counts, at, q)
			}); allocs != 0 {
				t.Errorf("%+v allocates %v times", q, allocs)
			}
		}
	}
}

func TestALargeRebuildKeepsEveryPoint(t *testing.T) {
	if testing.Short() {
		t.Skip("needs more points than a working buffer keeps")
	}
	items := uniform(keptScratch + 1000)
	tree := treeOf(t, items[:100])
	insert(t, tree, items[100:])
	checkShape(t, &tree.View, items)
}
