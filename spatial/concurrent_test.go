package spatial

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

// A window of scans slides along x, which forces rebuilds, while eight readers check that
// every answer holds exactly the scans of one moment.
func TestReadersSeeOneStateWhileTheWriterRebuilds(t *testing.T) {
	const perScan, window, scans = 300, 10, 60
	items := generate(perScan*scans, func(i int, r *rand.Rand) vec3 {
		return vec3{float32(i/perScan) + 3*r.Float32(), r.Float32(), r.Float32()}
	})
	tree := treeOf(t, items[:perScan*window])
	var latest atomic.Pointer[Snapshot[vec3]]
	latest.Store(tree.Snapshot())

	var reads atomic.Int64
	var done atomic.Bool
	var readers sync.WaitGroup
	for reader := range 8 {
		readers.Go(func() {
			var found []Neighbor[vec3]
			for ; !done.Load(); runtime.Gosched() {
				s := latest.Load()
				if !s.Retain() {
					continue
				}
				found = s.Nearest(found[:0], vec3{}, Query{Unsorted: true, Strategy: Strategy(reader % NumStrategies)})
				s.Release()
				if !isWindow(found, items, perScan*window) {
					t.Error("an answer mixes states of the tree")
				}
				reads.Add(1)
			}
		})
	}
	for scan := window; scan < scans; scan++ {
		insert(t, tree, items[scan*perScan:][:perScan])
		tree.Delete(items[(scan-window)*perScan:][:perScan])
		latest.Swap(tree.Snapshot()).Release()
		for reads.Load() < int64(2*scan) {
			runtime.Gosched()
		}
	}
	done.Store(true)
	readers.Wait()
	if tree.Stats().Rebuilds == 0 {
		t.Error("nothing was rebuilt, so nothing was tested")
	}
}

// isWindow reports whether found is size consecutive items.
func isWindow(found []Neighbor[vec3], items []Item[vec3], size int) bool {
	first := len(items)
	for _, n := range found {
		first = min(first, int(n.ID))
	}
	seen := make([]bool, size)
	for _, n := range found {
		if int(n.ID)-first >= size || n.Point != items[n.ID].Point {
			return false
		}
		seen[int(n.ID)-first] = true
	}
	return len(found) == size && !slices.Contains(seen, false)
}

func TestWorkersGiveTheSameTreeAndAnswers(t *testing.T) {
	items := uniform(18 * forkSize)
	one, many := New[vec3](Config{}), New[vec3](Config{Workers: 4})
	for half := range slices.Chunk(items, len(items)/2) {
		defer many.Snapshot().Release()
		insert(t, one, half)
		insert(t, many, half)
	}
	if !slices.Equal(slices.Collect(one.All()), slices.Collect(many.All())) {
		t.Fatal("the trees differ")
	}

	at := make([]vec3, 4*queriesPerWorker+1)
	for i := range at {
		at[i] = items[i].Point
	}
	at[7][0] = nan
	found, counts := many.NearestBatch(nil, nil, at, Query{K: 3})
	for i, p := range at {
		if want := one.Nearest(nil, p, Query{K: 3}); !slices.Equal(found[:counts[i]], want) {
			t.Fatalf("query %d found %v, want %v", i, found[:counts[i]], want)
		}
		found = found[counts[i]:]
	}
}

func TestAReleasedSnapshotCannotBeHeldOrReleasedAgain(t *testing.T) {
	s := new(Tree[vec3]).Snapshot()
	s.Release()
	if s.Retain() {
		t.Error("Retain revived a released snapshot")
	}
	defer func() {
		if recover() == nil {
			t.Error("a second Release went unnoticed")
		}
	}()
	s.Release()
}
