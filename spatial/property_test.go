package spatial

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/unis/unis/learnedsplit"
	"github.com/unis/unis/rebalance"
)

// trial runs operations on a tree and on a slice, and compares the two after each.
type trial[P Point] struct {
	*testing.T
	random *rand.Rand
	tree   *Tree[P]
	live   []Item[P]
	points []P // of every item ever inserted, by ID
	frozen []frozen[P]
}

type frozen[P Point] struct {
	*Snapshot[P]
	items []Item[P]
}

var configs = []Config{
	{},
	{Workers: 3},
	{SortedPivots: true, Rebalance: rebalance.Scapegoat},
	{Partitions: learnedsplit.PaperPartitions, SampleRate: 0.5},
	{Partitions: func(int, int, int) int { return 2 }},
	{Partitions: func(int, int, int) int { return 99 }, Rebalance: rebalance.Never},
}

// runTrial reads script as pairs of an operation and its size.
func runTrial[P Point](t *testing.T, seed uint64, script []byte) {
	config := configs[max(0, int(seed%9)-3)]
	tr := &trial[P]{T: t, random: rand.New(rand.NewPCG(seed, 1)), tree: New[P](config)}
	for ; len(script) >= 2; script = script[2:] {
		tr.step(script[0], int(script[1]))
		depth := tr.compare(&tr.tree.View, tr.live)
		if limit := 3 + 2*math.Log2(float64(len(tr.live))/leafSize+1); config.Rebalance != rebalance.Never && float64(depth) > limit {
			t.Fatalf("%d points lie %d deep", len(tr.live), depth)
		}
	}
	for len(tr.frozen) > 0 {
		tr.thaw()
	}
	tr.tree.DeleteFunc(nil, func(Item[P]) bool { return true })
	tr.tree.Snapshot().Release()
	if stats := tr.tree.Stats(); stats.Points+stats.Nodes+stats.Leaves != 0 {
		t.Fatalf("an emptied tree still uses storage: %+v", stats)
	}
}

func (tr *trial[P]) step(operation byte, size int) {
	switch operation % 9 {
	case 0, 1:
		tr.insert(size * size / 40)
	case 2:
		tr.insert(size / 4)
	case 3:
		tr.insert(size % 3)
	case 4:
		wanted := slices.DeleteFunc(slices.Clone(tr.live), func(Item[P]) bool { return tr.random.IntN(256) > size })
		ids := make(map[uint32]bool)
		for _, it := range wanted {
			ids[it.ID] = true
		}
		absent := Item[P]{tr.somewhere(), math.MaxUint32}
		tr.deleted(tr.tree.Delete(append(wanted, absent)), func(it Item[P]) bool { return ids[it.ID] })
	case 5:
		box := Box[P]{tr.somewhere(), tr.somewhere()}
		for a := range len(box.Min) {
			box.Min[a], box.Max[a] = min(box.Min[a], box.Max[a]), max(box.Min[a], box.Max[a])
		}
		tr.deleted(tr.tree.DeleteBox(box), func(it Item[P]) bool {
			for a := range len(box.Min) {
				if it.Point[a] < box.Min[a] || it.Point[a] > box.Max[a] {
					return false
				}
			}
			return true
		})
	case 6:
		oldest := func(it Item[P]) bool { return int(it.ID) < len(tr.points)*size/256 }
		tr.deleted(tr.tree.DeleteFunc(nil, oldest), oldest)
	case 7:
		tr.frozen = append(tr.frozen, frozen[P]{tr.tree.Snapshot(), slices.Clone(tr.live)})
		if len(tr.frozen) > 3 {
			tr.thaw()
		}
	case 8:
		tr.batch(size)
	}
}

func (tr *trial[P]) insert(n int) {
	var items []Item[P]
	for _, p := range randomPoints[P](tr.random, n) {
		items = append(items, Item[P]{p, uint32(len(tr.points))})
		tr.points = append(tr.points, p)
	}
	tr.live = append(tr.live, items...)
	if err := tr.tree.Insert(items); err != nil {
		tr.Fatal(err)
	}
	if !slices.Equal(items, tr.live[len(tr.live)-n:]) {
		tr.Fatal("Insert changed its argument")
	}
}

func (tr *trial[P]) deleted(count int, gone func(Item[P]) bool) {
	before := len(tr.live)
	if tr.live = slices.DeleteFunc(tr.live, gone); count != before-len(tr.live) {
		tr.Fatalf("deleted %d items, want %d", count, before-len(tr.live))
	}
}

// thaw checks that some snapshot is as it was, and releases it.
func (tr *trial[P]) thaw() {
	i := tr.random.IntN(len(tr.frozen))
	tr.compare(&tr.frozen[i].View, tr.frozen[i].items)
	tr.frozen[i].Release()
	tr.frozen = slices.Delete(tr.frozen, i, i+1)
}

func (tr *trial[P]) batch(n int) {
	at, q := randomPoints[P](tr.random, n/8), randomQuery(tr.random)
	q.Strategy = Strategy(n % NumStrategies)
	found, counts := tr.tree.NearestBatch(nil, nil, at, q)
	for i, p := range at {
		want := bruteForce(tr.live, p, q)
		if q.K > 0 {
			want = want[:min(q.K, len(want))]
		}
		checkAnswer(tr, found[:counts[i]], want, tr.byID, p, q)
		found = found[counts[i]:]
	}
}

func (tr *trial[P]) byID(id uint32) P { return tr.points[id] }

// somewhere returns a point on the data or off it.
func (tr *trial[P]) somewhere() P {
	if len(tr.points) > 0 && tr.random.IntN(2) == 0 {
		return tr.points[tr.random.IntN(len(tr.points))]
	}
	return randomPoints[P](tr.random, 1)[0]
}

func (tr *trial[P]) compare(v *View[P], items []Item[P]) (depth int) {
	for range 3 {
		checkSearches(tr, v, items, tr.byID, tr.somewhere(), randomQuery(tr.random))
	}
	return checkShape(tr, v, items)
}

func runTrials(t *testing.T, seed uint64, script []byte) {
	runTrial[[2]float32](t, seed, script)
	runTrial[[3]float32](t, seed, script)
	runTrial[[4]float32](t, seed, script)
}

func TestRandomOperationsMatchBruteForce(t *testing.T) {
	trials := uint64(36)
	if testing.Short() {
		trials = 9
	}
	for seed := range trials {
		script := make([]byte, 60)
		_, _ = rand.NewChaCha8([32]byte{byte(seed)}).Read(script)
		t.Run("", func(t *testing.T) { runTrials(t, seed, script) })
	}
}

func FuzzOperations(f *testing.F) {
	f.Add(uint64(0), []byte{0, 255, 7, 0, 4, 200, 0, 90, 6, 250, 8, 40})
	f.Add(uint64(1), []byte{3, 1, 2, 120, 7, 0, 2, 40, 5, 0, 4, 255})
	f.Fuzz(func(t *testing.T, seed uint64, script []byte) { runTrials(t, seed, script[:min(len(script), 80)]) })
}
