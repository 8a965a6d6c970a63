package kernel

import (
	"math"
	"slices"
	"testing"
	"unsafe"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"
)

// Each test holds a kernel to its plain twin. The tree's tests hold both to brute force.

var inf = float32(math.Inf(1))

// coordinate favours ties, but also reaches the extremes.
var coordinate = rapid.OneOf(
	rapid.Map(rapid.IntRange(-3, 3), func(i int) float32 { return float32(i) }),
	rapid.Float32Range(-100, 100),
	rapid.Float32Range(-1e18, 1e18),
)

var modest = rapid.Float32Range(-100, 100)

func draw(t *rapid.T, from *rapid.Generator[float32], into []float32) {
	copy(into, rapid.SliceOfN(from, len(into), len(into)).Draw(t, "values"))
}

func drawQuery(t *rapid.T) (at Vec, dim int) {
	draw(t, coordinate, at[:])
	return at, rapid.IntRange(1, MaxDim).Draw(t, "dim")
}

// drawLeaf fills the lanes past the count too, as reused storage does.
func drawLeaf(t *rapid.T, from *rapid.Generator[float32]) (leaf *Leaf, count int) {
	leaf = new(Leaf)
	for a := range leaf.Axis {
		draw(t, from, leaf.Axis[a][:])
	}
	return leaf, rapid.IntRange(1, LeafSize).Draw(t, "count")
}

func drawChildren(t *rapid.T, from *rapid.Generator[float32]) (boxes Boxes, balls Balls, sizes [Width]uint32) {
	used := rapid.IntRange(1, Width).Draw(t, "children")
	for i := range Width {
		for a := range MaxDim {
			ends := []float32{inf, inf, -inf}
			if i < used {
				draw(t, from, ends)
				slices.Sort(ends)
			}
			boxes[a].Min[i], balls.Center[a][i], boxes[a].Max[i] = ends[0], ends[1], ends[2]
		}
		if i < used {
			balls.Radius[i] = rapid.Float32Range(0, 50).Draw(t, "radius")
			sizes[i] = rapid.Uint32Range(1, 1<<24).Draw(t, "size")
		}
	}
	return boxes, balls, sizes
}

func same(t *rapid.T, got, want any, opts ...cmp.Option) {
	t.Helper()
	if !cmp.Equal(want, got, opts...) {
		t.Fatalf("the kernel differs from its twin (-twin +kernel):\n%s", cmp.Diff(want, got, opts...))
	}
}

func TestNodeDistances(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		at, dim := drawQuery(t)
		boxes, balls, _ := drawChildren(t, coordinate)
		skip := rapid.Uint32Range(0, 1<<Width-1).Draw(t, "skip")
		var got, want [2]ChildDistances
		BoxDistances(&got[0], &boxes, &at, dim, skip)
		boxDistancesGo(&want[0], &boxes, &at, dim, skip)
		BallDistances(&got[1], &balls, &at, dim, skip)
		ballDistancesGo(&want[1], &balls, &at, dim, skip)
		same(t, got, want)
	})
}

func TestPointDistances(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		at, dim := drawQuery(t)
		leaf, count := drawLeaf(t, coordinate)
		var got, want Distances
		pointDistancesGo(&want, leaf, count, &at, dim, 0)
		limit := rapid.SampledFrom(want[:count]).Draw(t, "limit") + rapid.Uint32Range(0, 1).Draw(t, "beyond")
		same(t, PointDistances(&got, leaf, count, &at, dim, limit), pointDistancesGo(&want, leaf, count, &at, dim, limit))
		same(t, got, want)
	})
}

// drawSearch returns a search over some leaves, which lie in the second chunk of their table.
func drawSearch(t *rapid.T, leaves *[Width]Leaf) Search {
	s := Search{K: rapid.IntRange(1, Width).Draw(t, "k"), Floor: rapid.SampledFrom([]uint32{0, Inside}).Draw(t, "floor")}
	s.At, s.Dim = drawQuery(t)
	s.Leaves = Table{[]unsafe.Pointer{nil, unsafe.Pointer(leaves)}, unsafe.Sizeof(leaves[0])}
	s.Limit = math.Float32bits(rapid.SampledFrom([]float32{inf, inf, 0, 4, 1000}).Draw(t, "limit"))
	for i := range s.Best.Distance {
		s.Best.Distance[i] = s.Limit
	}
	s.HeightAxis = rapid.SampledFrom([]int{0, 0, 0, 1, 2, 3}).Draw(t, "height axis")
	s.Low, s.High = coordinate.Draw(t, "low"), coordinate.Draw(t, "high")
	return s
}

func TestScanLeaves(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var leaves [Width]Leaf
		var children [Width]uint32
		var d ChildDistances
		for i := range uint32(Width) {
			if i < 3 { // Drawing is slow, and leaves that repeat bring ties.
				leaf, _ := drawLeaf(t, coordinate)
				leaves[i] = *leaf
			} else {
				leaves[i] = leaves[i-3]
			}
			children[i] = (ChunkBlocks+i)*LeafSize + rapid.Uint32Range(0, LeafSize-1).Draw(t, "count")
			if rapid.IntRange(0, 4).Draw(t, "kind") < 4 {
				children[i] |= LeafFlag
			}
			d.Distance[i] = math.Float32bits(rapid.SampledFrom([]float32{0, 0, 1e-40, 1, 4, 4.0000005, 900, inf}).Draw(t, "distance"))
		}
		d.order(0)
		got := drawSearch(t, &leaves)
		want := got
		for place := 0; place <= Width; place++ {
			stop := ScanLeaves(&got, &children, &d, place)
			place = scanLeavesGo(&want, &children, &d, place)
			same(t, stop, place)
			same(t, got.Limit, want.Limit)
			same(t, got.Best.Distance[:got.K], want.Best.Distance[:got.K])
			same(t, got.Best.Slot[:got.K], want.Best.Slot[:got.K])
		}
	})
}

func TestRank(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := (*[MaxRank]int32)(rapid.SliceOfN(rapid.Int32(), MaxRank, MaxRank).Draw(t, "values"))
		n := rapid.IntRange(0, MaxRank).Draw(t, "n")
		var got, want [MaxRank]int32
		Rank(&got, values, n)
		rankGo(&want, values, n)
		same(t, got[:n], want[:n])
	})
}

func TestStridedKernels(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		dim, n := rapid.IntRange(2, MaxDim).Draw(t, "dim"), rapid.IntRange(1, 40).Draw(t, "n")
		items, stride := make([]float32, (dim+1)*n+1), 4*(dim+1)
		draw(t, coordinate, items)
		var pivots Lanes
		draw(t, coordinate, pivots[:])

		var classes [2][41]uint8
		var atOrAbove [2][Width]uint32
		Classify(&classes[0][0], &atOrAbove[0], &items[1], stride, n, &pivots)
		classifyGo(&classes[1][0], &atOrAbove[1], &items[1], stride, n, &pivots)
		same(t, classes[0], classes[1])
		same(t, atOrAbove[0], atOrAbove[1])

		var got, want Vec
		Extent(&got, &items[0], stride, n, dim)
		extentGo(&want, &items[0], stride, n, dim)
		same(t, got[:dim], want[:dim])
	})
}

func TestEnclose(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		dim := rapid.IntRange(2, MaxDim).Draw(t, "dim")
		leaf, count := drawLeaf(t, modest)
		boxes, balls, sizes := drawChildren(t, modest)
		var got, want [2]Bounds
		EncloseLeaf(&got[0], leaf, count, dim)
		encloseLeafGo(&want[0], leaf, count, dim)
		EncloseChildren(&got[1], &boxes, &balls, &sizes, dim)
		encloseChildrenGo(&want[1], &boxes, &balls, &sizes, dim)
		for i := range got {
			same(t, [2]Vec{got[i].Min, got[i].Max}, [2]Vec{want[i].Min, want[i].Max})
		}
		same(t, got, want, cmpopts.EquateApprox(0, 1e-3)) // the centroid is summed in another order
	})
}
