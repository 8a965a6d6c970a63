package keysort

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func byValue(a, b Key) int { return cmp.Compare(a.Value(), b.Value()) }

func sameKeys(a, b []Key) bool {
	return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}

func TestSortAndSelect(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	patterns := map[string]func(i int) Key{
		"random":     func(i int) Key { return New(int32(r.Uint32()), uint32(i)) },
		"few values": func(i int) Key { return New(r.Int32N(3)-1, uint32(i)) },
		"descending": func(i int) Key { return New(int32(-i), uint32(i)) },
		"identical":  func(int) Key { return New(7, 7) }, // no partition makes headway
	}
	var s Sorter
	for name, pattern := range patterns {
		for _, n := range []int{1, 2, 31, 33, shortSelect + 1, shortSort + 1, 256, 3000} {
			keys := make([]Key, n)
			for i := range keys {
				keys[i] = pattern(i)
			}
			sorted, selected, k := slices.Clone(keys), slices.Clone(keys), r.IntN(n)
			if s.Sort(sorted); !slices.IsSortedFunc(sorted, byValue) || !sameKeys(sorted, keys) {
				t.Errorf("%d %s keys were not sorted", n, name)
			}
			s.Select(selected, k)
			below, above := slices.MaxFunc(selected[:k+1], byValue), slices.MinFunc(selected[k:], byValue)
			if below.Value() != sorted[k].Value() || above.Value() != sorted[k].Value() || !sameKeys(selected, keys) {
				t.Errorf("key %d of %d %s keys was not selected", k, n, name)
			}
		}
	}
}

func TestSortShortTakesAFullRunOfTies(t *testing.T) {
	keys := make([]Key, 256)
	for i := range keys {
		keys[i] = New(1, uint32(i))
	}
	sorted := slices.Clone(keys)
	if new(Sorter).SortShort(sorted); !sameKeys(sorted, keys) {
		t.Error("a key was lost")
	}
}

func TestOrderedKeepsOrderAndComesBack(t *testing.T) {
	floats := []float32{-math.MaxFloat32, -2, -1, -1e-40, 0, 1e-40, 1, 2, math.MaxFloat32}
	for i, x := range floats {
		if Float(Ordered(x)) != x || i > 0 && Ordered(floats[i-1]) >= Ordered(x) {
			t.Errorf("%v is out of place", x)
		}
	}
}

func TestOrderListsAColumnFromLeastToGreatest(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var s Sorter
	for _, n := range []int{1, 33, 256} {
		for _, distinct := range []int{1, 5, 1000} {
			rows := make([][2]float32, n)
			for i := range rows {
				rows[i] = [2]float32{r.Float32(), float32(r.IntN(distinct) - distinct/2)}
			}
			order := s.Order(Column{First: &rows[0][1], Stride: 8, Len: n})
			ascending := slices.IsSortedFunc(order, func(a, b uint8) int { return cmp.Compare(rows[a][1], rows[b][1]) })
			if !ascending || len(slices.Compact(slices.Sorted(slices.Values(order)))) != n {
				t.Errorf("%d floats of %d values came in the order %v", n, distinct, order)
			}
		}
	}
}
