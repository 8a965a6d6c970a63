package spatial

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

// checkBatch holds a batch to brute force. The items are numbered from 0.
func checkBatch[P Point](t *testing.T, v *View[P], items []Item[P], at []P, q Query) {
	t.Helper()
	found, counts := v.NearestBatch(make([]Neighbor[P], 1), make([]uint32, 1), at, q)
	found, counts = found[1:], counts[1:]
	for i, p := range at {
		var want []float32
		if inRange(&p) {
			want = bruteForce(items, p, q)
		}
		checkAnswer(t, found[:counts[i]], want[:min(q.K, len(want))], func(id uint32) P { return items[id].Point }, p, q)
		found = found[counts[i]:]
	}
}

// yard is a floor of 10 by 10 m with posts on it. Coordinates are whole centimetres, so
// points lie exactly on the edges of bands.
func yard(r *rand.Rand) []Item[vec3] {
	var points []vec3
	for range 1500 {
		points = append(points, vec3{float32(r.IntN(1000)), float32(r.IntN(1000)), 0})
	}
	for range 40 {
		x, y := float32(r.IntN(1000)), float32(r.IntN(1000))
		for z := range 10 {
			points = append(points, vec3{x, y, float32(5 * z)})
		}
	}
	return numbered(points)
}

// grid is a planner's queries, on a floor that may slope.
func grid(x, y, slope float32) (at []vec3) {
	for i := float32(0); i < 12; i++ {
		for j := float32(0); j < 12; j++ {
			at = append(at, vec3{x + 15*i, y + 15*j, slope * i})
		}
	}
	return at
}

func TestABatchInABandIsExact(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	items := yard(r)
	tree := treeOf(t, items)
	trials, extracted := 60, 0
	if testing.Short() {
		trials = 20
	}
	for range trials {
		pick := func(values ...float32) float32 { return values[r.IntN(len(values))] }
		at := grid(pick(-500, 0, 400, 900), pick(0, 400), pick(0, 0, 0.5, 5))
		at[r.IntN(len(at))][1] = nan
		q := Query{
			K: int(pick(1, 1, 3, 12, 1000)), Radius: pick(0, 0, 60), Strategy: Strategy(r.IntN(NumStrategies)),
			Band: Band{Min: pick(5, 5, 20, 500), Max: pick(10, 35, inf), Planar: r.IntN(3) > 0},
		}
		if simplified := q; tree.extractBand(at, &simplified) != nil {
			extracted++
		}
		checkBatch(t, &tree.View, items, at, q)
	}
	if extracted < trials/4 {
		t.Errorf("only %d of %d batches got a tree of their band", extracted, trials)
	}
}

func TestABandThatHoldsMostPointsIsNotExtracted(t *testing.T) {
	tree := treeOf(t, uniform(50_000))
	at := make([]vec3, 200)
	for i := range at {
		at[i] = vec3{float32(i%14) / 14, float32(i) / 200, 0}
	}
	if tree.extractBand(at, &Query{K: 1, Band: Band{Min: -1, Max: 2}}) != nil {
		t.Error("the whole tree was copied for a short batch")
	}
}

func TestAScanIsExactInOrderAndShuffled(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	items := yard(r)
	tree := treeOf(t, items)
	var scan []vec3
	for i := float32(0); i < 120; i++ {
		scan = append(scan, vec3{200 + 3*i, 300 + i, i / 4})
	}
	scan[50][0] = inf
	shuffled := make([]vec3, len(scan))
	for i := range shuffled {
		shuffled[i] = items[r.IntN(len(items))].Point
	}
	if s := new(search); !tree.inScanOrder(s, scan) || tree.inScanOrder(s, shuffled) {
		t.Error("a scan was not told from points in no order")
	}
	for i, q := range []Query{{K: 1}, {K: 5}, {K: 5, Radius: 30}, {K: 20}, {K: 2, Band: Band{Min: -3, Max: 3}}, {K: 8, Band: Band{Planar: true}}} {
		for _, q.Strategy = range []Strategy{DFSBox, Strategy(1 + i%3)} {
			checkBatch(t, &tree.View, items, scan, q)
			checkBatch(t, &tree.View, items, shuffled, q)
		}
	}
}

func TestTheLastAnswerBoundsTheNextSearch(t *testing.T) {
	tree, s := treeOf(t, uniform(20_000)), new(search)
	at, q := vec3{2, 2, 0.5}, Query{K: 5, Strategy: DFSBall}
	answer := tree.nearest(s, nil, &at, &q, nil)
	if again := tree.nearest(s, nil, &at, &q, answer); !slices.Equal(again, answer) || s.cutoff != s.Limit+1 {
		t.Errorf("found %v and then %v, starting from the limit %#x and ending at %#x", answer, again, s.cutoff, s.Limit)
	}
}

func TestARememberedPathIsNotUsedOnAnotherState(t *testing.T) {
	items := uniform(5000)
	tree, other, s := treeOf(t, items), treeOf(t, items[:3000]), new(search)
	before := tree.Snapshot()
	defer before.Release()
	tree.Delete(items[2000:])
	at, q := items[4000].Point, Query{K: 3}
	for _, v := range []*View[vec3]{&before.View, &tree.View, &other.View, &before.View} {
		want := bruteForce(items[:v.Len()], at, q)[:q.K]
		checkAnswer(t, v.nearest(s, nil, &at, &q, nil), want, func(id uint32) vec3 { return items[id].Point }, at, q)
	}
}

func TestAnAbandonedBatchAppendsNothing(t *testing.T) {
	tree := New[vec3](Config{Workers: 2})
	insert(t, tree, uniform(5000))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, n := range []int{10, 2 * queriesPerWorker} {
		found, counts, err := tree.NearestBatchContext(ctx, nil, nil, make([]vec3, n), Query{K: 1})
		if len(found) != 0 || len(counts) != 0 || !errors.Is(err, context.Canceled) {
			t.Errorf("got %d neighbours, %d counts and %v", len(found), len(counts), err)
		}
	}
}

func TestACapNarrowsARadiusSearch(t *testing.T) {
	tree, s := treeOf(t, uniform(100_000)), new(search)
	at, q := vec3{0.5, 0.5, 0.5}, Query{K: 100, Radius: 10}
	for q.Strategy = range Strategy(NumStrategies) {
		s.visits = 0
		if found, _ := tree.within(s, nil, &at, &q); len(found) != q.K || s.visits > tree.Stats().Nodes/4 {
			t.Errorf("%v found %d points in %d of %d nodes", q.Strategy, len(found), s.visits, tree.Stats().Nodes)
		}
	}
}
