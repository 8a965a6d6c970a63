package voxel

import (
	"iter"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap/evidence"
)

// model is a slow, plain set of voxels with sides of a metre.
type model map[[3]float64]entry

type entry struct {
	point [3]float32
	seen  uint32
}

var origin = r3.Vec{X: 0.5, Y: -4096}

func voxelOf(p [3]float32) [3]float64 {
	return [3]float64{math.Floor(float64(p[0]) + origin.X), math.Floor(float64(p[1]) + origin.Y), math.Floor(float64(p[2]))}
}

func (m model) see(points [][3]float32, now uint32, room int) (added []uint32) {
	for i, p := range points {
		if e, known := m[voxelOf(p)]; known {
			m[voxelOf(p)] = entry{e.point, now}
		} else if len(added) < room {
			m[voxelOf(p)] = entry{p, now}
			added = append(added, uint32(i))
		}
	}
	return added
}

func randomPoints(rng *rand.Rand, n int, side float32) [][3]float32 {
	points := make([][3]float32, n)
	for i := range points {
		points[i] = [3]float32{side * (rng.Float32() - 0.5), side * (rng.Float32() - 0.5), side * (rng.Float32() - 0.5)}
		if i > 0 && rng.IntN(4) == 0 {
			points[i] = points[i-1]
		}
	}
	return points
}

func removeSome(rng *rand.Rand, s *Set, share float64) (removed [][3]float32) {
	var ids []uint32
	for id, r := range s.OldestFirst() {
		if rng.Float64() < share {
			ids, removed = append(ids, id), append(removed, r.Point)
		}
	}
	s.Remove(ids)
	return removed
}

func TestSetAgreesWithAModel(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	s, m := NewSet(1, origin), model{}
	for now := range uint32(50) {
		points, room := randomPoints(rng, rng.IntN(3000), 24), rng.IntN(2000)
		var added []uint32
		for _, a := range s.Upsert(nil, points, now, room) {
			if !a.Inserted {
				continue
			}
			if added = append(added, a.Index); s.At(a.ID).Point != points[a.Index] {
				t.Fatalf("step %d: a new id is not its point's", now)
			}
		}
		if !slices.Equal(added, m.see(points, now, room)) {
			t.Fatalf("step %d: other points were added", now)
		}
		for _, p := range removeSome(rng, s, rng.Float64()/5) {
			delete(m, voxelOf(p))
		}

		listed, previous := 0, uint32(0)
		for _, r := range s.OldestFirst() {
			if want := m[voxelOf(r.Point)]; want != (entry{r.Point, r.Seen}) || r.Seen < previous {
				t.Fatalf("step %d: got %+v after one seen at %d, want %+v", now, r, previous, want)
			}
			listed, previous = listed+1, r.Seen
		}
		if listed != len(m) || s.Len() != len(m) {
			t.Fatalf("step %d: got %d points, want %d", now, s.Len(), len(m))
		}
	}
}

func TestTheTableOverflowsAndRecovers(t *testing.T) {
	// The ids share the last bucket and two tags, so they spill round the table's end.
	entries := make(table, 4)
	hash := func(id uint32) uint64 { return uint64(id%2)<<63 | 3 }
	for id := range uint32(30) {
		entries.add(hash(id), id)
	}
	for id := range uint32(30) {
		if found := slices.Collect(entries.candidates(hash(id))); !slices.Contains(found, id) || len(found) != int(31-id)/2 {
			t.Fatalf("the candidates for %d are %v", id, found)
		}
		entries.remove(hash(id), id)
	}
	for _, b := range entries {
		if b.tags != 0 || b.moreTags != 0 || b.passed != 0 {
			t.Errorf("an emptied table has the bucket %+v", b)
		}
	}
}

func TestAgelessPointsKeepTheirPlaceInTheOrder(t *testing.T) {
	s := NewSet(1, r3.Vec{})
	for now, x := range []float32{0, 1, 2, 3, 1} {
		u := s.Upsert(nil, [][3]float32{{x}}, uint32(now), 1)[0]
		if u.Inserted && int(x)%2 == 1 {
			s.SetState(u.ID, evidence.Assumed(evidence.Ageless))
		}
	}
	xs := func(records iter.Seq2[uint32, *Record]) (xs []float32) {
		for _, r := range records {
			xs = append(xs, r.Point[0])
		}
		return xs
	}
	if all, aging := xs(s.OldestFirst()), xs(s.Aging()); !slices.Equal(all, []float32{0, 2, 3, 1}) || !slices.Equal(aging, []float32{0, 2}) {
		t.Errorf("got the order %v, and %v without the ageless", all, aging)
	}
}

func TestASnapshotSeesOneMomentWhileTheSetChanges(t *testing.T) {
	rng, s := rand.New(rand.NewPCG(1, 2)), NewSet(1, origin)
	s.Upsert(nil, randomPoints(rng, 5*pagesPerStep*pageRecords, 100), 1, math.MaxInt32)
	removeSome(rng, s, 0.1)
	want := map[[3]float32]uint32{}
	for _, r := range s.OldestFirst() {
		want[r.Point] = r.Seen
	}

	got, visits, steps := map[[3]float32]uint32{}, 0, 0
	snapshot := s.StartSnapshot(func(r *Record) { got[r.Point], visits = r.Seen, visits+1 })
	for ; !snapshot.Step(); steps++ {
		removeSome(rng, s, 0.00005)
		s.Upsert(nil, randomPoints(rng, 30, 100), 2, 30)
	}
	if !maps.Equal(got, want) || visits != len(want) || steps < 2 {
		t.Errorf("%d visits in %d steps saw %d points, want the %d that were there at the start", visits, steps, len(got), len(want))
	}
}
