package race

import (
	"context"
	"slices"
	"time"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/spatial"
)

// band times a planner's grid at each of the set's places. We search the whole grown map
// with the call that ~/batch_search makes. The peer is handed the band's points for nothing,
// and builds a 2-D tree of them for each grid, since the map changes between calls.
func (r *Race) band(ctx context.Context, set *dataset.Set) error {
	flat, ours := flatten(set)
	if _, err := ours.Build(); err != nil {
		return err
	}
	var grids [][]float32
	for _, place := range set.Places {
		grids = append(grids, withoutHeight(dataset.Grid(place)))
	}
	nearest := index.Search{K: 1}
	run := func(x index.Index) (total time.Duration, err error) {
		for _, grid := range grids {
			var steps []time.Duration
			if x != ours {
				if steps, err = x.Build(); err != nil {
					return 0, err
				}
			}
			searching, err := x.Time(grid, nearest)
			if err != nil {
				return 0, err
			}
			total += turns.Sum(steps) + searching
		}
		return total / time.Duration(len(grids)), nil
	}
	check := func(a, b index.Index) error {
		for _, grid := range grids {
			if err := index.Agree(flat, grid, nearest, a, b); err != nil {
				return err
			}
		}
		return nil
	}
	r.Report.Note("The %s has %d points, of which %d lie in the band.", set.Name, set.Len(), flat.Len())
	return r.withPeers(ctx, flat, []string{"nanoflann"}, func(peers []*index.Peer) error {
		t := task{run: run, try: run, check: check, unit: "ms", figure: turns.Milliseconds}
		return r.contest(set, t, []entrant{{"band-knn1", ours}}, peers)
	})
}

// banded makes our 3-D map look like a 2-D index of the band's points.
type banded struct {
	index.Tree
	numbers map[uint32]uint32 // each of those points' number among them
}

// flatten returns the band's points as a 2-D set, and our whole map as an index of that set.
func flatten(set *dataset.Set) (*dataset.Set, *banded) {
	flat := &dataset.Set{Dims: 2}
	ours := &banded{index.Grown(set, spatial.Config{}), map[uint32]uint32{}}
	for i := range set.Len() {
		if p := set.At(i); p[2] >= index.Obstacles.Min && p[2] <= index.Obstacles.Max {
			ours.numbers[uint32(i)] = uint32(flat.Len())
			flat.Coords = append(flat.Coords, p[:2]...)
		}
	}
	return flat, ours
}

func (b *banded) Time(queries []float32, s index.Search) (time.Duration, error) {
	return b.Tree.Time(onTheFloor(queries), index.Search{K: s.K, Batch: true, Band: index.Obstacles})
}

func (b *banded) Answers(queries []float32, s index.Search) ([][]uint32, error) {
	answers, err := b.Tree.Answers(onTheFloor(queries), index.Search{K: s.K, Batch: true, Band: index.Obstacles})
	for _, answer := range answers {
		for i, id := range answer {
			number, inBand := b.numbers[id]
			if !inBand {
				number = uint32(len(b.numbers)) // no such point, which fails the comparison
			}
			answer[i] = number
		}
	}
	return answers, err
}

func withoutHeight(coords []float32) (flat []float32) {
	for p := range slices.Chunk(coords, 3) {
		flat = append(flat, p[:2]...)
	}
	return flat
}

func onTheFloor(flat []float32) (coords []float32) {
	for p := range slices.Chunk(flat, 2) {
		coords = append(coords, p[0], p[1], 0)
	}
	return coords
}
