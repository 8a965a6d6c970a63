package spatial

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// This file is the oracle: a slice that does by brute force what the tree does.

type vec3 = [3]float32

func distance[P Point](a, b P, planar bool) float32 {
	var sum float32
	for i := range len(a) {
		if !planar || i < len(a)-1 {
			sum += float32((a[i] - b[i]) * (a[i] - b[i]))
		}
	}
	return sqrt(sum)
}

func matches[P Point](p, at P, q Query) bool {
	height, base := p[len(p)-1], at[len(p)-1]
	if q.Band != (Band{Planar: q.Band.Planar}) && (height < base+q.Band.Min || height > base+q.Band.Max) {
		return false
	}
	return q.Radius == 0 || distance(p, at, q.Band.Planar) <= q.Radius
}

// bruteForce returns the sorted distances of all items that match, whatever q.K is.
func bruteForce[P Point](items []Item[P], at P, q Query) (distances []float32) {
	for _, it := range items {
		if matches(it.Point, at, q) {
			distances = append(distances, distance(it.Point, at, q.Band.Planar))
		}
	}
	slices.Sort(distances)
	return distances
}

// checkSearches holds both searches, under every strategy, to brute force. Each item's ID
// must be unique and lead to it through byID.
func checkSearches[P Point](t testing.TB, v *View[P], items []Item[P], byID func(uint32) P, at P, q Query) {
	t.Helper()
	want := bruteForce(items, at, q)
	wantTruncated := q.K > 0 && len(want) > q.K
	if wantTruncated {
		want = want[:q.K]
	}
	for q.Strategy = range Strategy(NumStrategies) {
		within, truncated := v.Within(nil, at, q)
		if truncated != wantTruncated {
			t.Fatalf("Within(%v, %+v): truncated is %v", at, q, truncated)
		}
		checkAnswer(t, within, want, byID, at, q)
		checkAnswer(t, v.Nearest(nil, at, q), want, byID, at, q)
	}
}

func checkAnswer[P Point](t testing.TB, got []Neighbor[P], want []float32, byID func(uint32) P, at P, q Query) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("at %v, %+v: %d neighbours, want %d", at, q, len(got), len(want))
	}
	if q.Unsorted {
		slices.SortFunc(got, func(a, b Neighbor[P]) int { return cmp.Compare(a.Distance, b.Distance) })
	}
	ids := make([]uint32, len(got))
	for i, n := range got {
		ids[i] = n.ID
		if n.Distance != want[i] || n.Distance != distance(n.Point, at, q.Band.Planar) ||
			n.Point != byID(n.ID) || !matches(n.Point, at, q) {
			t.Fatalf("at %v, %+v: neighbour %d is %+v, want distance %v", at, q, i, n, want[i])
		}
	}
	if slices.Sort(ids); len(slices.Compact(ids)) != len(got) {
		t.Fatalf("at %v, %+v: an item came twice", at, q)
	}
}

// checkShape verifies a view's invariants and contents, and returns its depth.
func checkShape[P Point](t testing.TB, v *View[P], want []Item[P]) int {
	t.Helper()
	byID := func(a, b Item[P]) int { return cmp.Compare(a.ID, b.ID) }
	got := slices.SortedFunc(v.All(), byID)
	if v.Len() != len(want) || !slices.Equal(got, slices.SortedFunc(slices.Values(want), byID)) {
		t.Fatalf("the tree has length %d and yields %d items, which are not the %d expected", v.Len(), len(got), len(want))
	}
	if len(want) == 0 {
		return 0
	}
	return checkNode(t, v.Root())
}

func checkNode[P Point](t testing.TB, n Node[P]) (depth int) {
	items := n.AppendItems(nil)
	if len(items) == 0 || len(items) != n.Len() {
		t.Fatalf("a node of length %d holds %d items", n.Len(), len(items))
	}
	checkBounds(t, n, items)
	inner := n.inner()
	if inner == nil {
		return 1
	}
	if inner.count < 2 || !slices.IsSorted(inner.pivot[:]) || slices.Contains(inner.pivot[:inner.count-1], inf) {
		t.Fatalf("a node has %d children and the pivots %v", inner.count, inner.pivot)
	}
	for i := range n.NumChildren() {
		box := n.Child(i).Box()
		if i > 0 && box.Min[inner.axis] < inner.pivot[i-1] || i < width-1 && box.Max[inner.axis] > inner.pivot[i] {
			t.Fatalf("child %d spans %v, outside the pivots %v on axis %d", i, box, inner.pivot, inner.axis)
		}
		depth = max(depth, checkNode(t, n.Child(i)))
	}
	return depth + 1
}

// checkBounds verifies that a node's box is tight, and its ball about the centroid and whole.
func checkBounds[P Point](t testing.TB, n Node[P], items []Item[P]) {
	center, radius := n.Ball()
	box := Box[P]{items[0].Point, items[0].Point}
	var sum [4]float64
	for _, it := range items {
		var squares float64
		for a := range len(center) {
			box.Min[a], box.Max[a] = min(box.Min[a], it.Point[a]), max(box.Max[a], it.Point[a])
			offset := float64(it.Point[a]) - float64(center[a])
			sum[a] += offset
			squares += offset * offset
		}
		if math.Sqrt(squares) > float64(radius) {
			t.Fatalf("%v is outside the ball of radius %v about %v", it.Point, radius, center)
		}
	}
	if n.Box() != box {
		t.Fatalf("box is %v, want %v", n.Box(), box)
	}
	for a := range len(center) {
		scale := max(math.Abs(float64(box.Min[a])), math.Abs(float64(box.Max[a])))
		if math.Abs(sum[a])/float64(len(items)) > 1e-5*scale+1e-40 {
			t.Fatalf("%v is not the centroid of a node in %v", center, box)
		}
	}
}

// randomPoints draws from one of several awkward distributions.
func randomPoints[P Point](r *rand.Rand, n int) []P {
	shape, shift := r.IntN(7), float32(r.IntN(4)*5)
	points := make([]P, n)
	for i := range points {
		p := &points[i]
		for a := range len(*p) {
			x := r.Float32()
			switch shape {
			case 0: // uniform
				x = 10*x + shift
			case 1: // a coarse grid, full of ties
				x = float32(r.IntN(6))
			case 2: // one point
				x = shift
			case 3: // a tight cluster
				x = shift + x/100
			case 4: // a line, in order
				x = shift + float32(i)/64
			case 5: // flat
				x *= 20 * float32(min(1, len(*p)-1-a))
			case 6: // every magnitude
				x = (x - 0.5) * float32(math.Pow(10, float64(r.IntN(48)-30)))
			}
			(*p)[a] = x
		}
	}
	return points
}

func randomQuery(r *rand.Rand) Query {
	pick := func(values ...float32) float32 { return values[r.IntN(len(values))] }
	q := Query{
		K:        int(pick(0, 1, 1, 2, 5, 7, 8, 9, 32, 100, 300)),
		Radius:   pick(0, 0, math.SmallestNonzeroFloat32, 0.01, 1, 2, 5*r.Float32(), inf),
		Unsorted: r.IntN(4) == 0,
	}
	if r.IntN(3) == 0 {
		q.Band = Band{Min: pick(0, -1, 0.5, -inf), Max: pick(0, 1, 3, inf), Planar: r.IntN(2) == 0}
	}
	return q
}

func numbered[P Point](points []P) []Item[P] {
	items := make([]Item[P], len(points))
	for i, p := range points {
		items[i] = Item[P]{p, uint32(i)}
	}
	return items
}
