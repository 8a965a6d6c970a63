package scale

import (
	"fmt"
	"slices"
	"time"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/report"
	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/spatial"
)

// The window holds the latest scans of a drive at 10 m/s.
const (
	windowScans   = 20
	metresPerScan = 1
)

// The two trees differ by less than the machine drifts in a second, so they take short turns.
const (
	turnsPerRound  = 10
	queriesPerTurn = 10_000
)

type item = spatial.Item[[3]float32]

// Window passes so many scans through a tree that keeps only the latest few, and then
// compares it with a tree that is built at once on the same points.
func Window(r *report.Report, scans, rounds int) error {
	worn, kept, updates, err := slide(scans)
	if err != nil {
		return err
	}
	fresh := new(spatial.Tree[[3]float32])
	if err := fresh.Insert(kept); err != nil {
		return err
	}
	if worn.Len() != fresh.Len() {
		return fmt.Errorf("the window holds %d points, and should hold %d", worn.Len(), fresh.Len())
	}
	set := &dataset.Set{Dims: 3, Noise: 0.1}
	for _, it := range kept {
		set.Coords = append(set.Coords, it.Point[:]...)
	}
	at := set.Queries(turnsPerRound*queriesPerTurn, dataset.Near)
	table := report.NewTable("window", "Measure", fmt.Sprintf("After %d scans", scans), "Built afresh", "Ratio")
	for _, s := range []index.Search{{K: 1}, {K: 5}, {K: 32}, {Radius: 0.3}} {
		times, err := turns.Take(rounds*turnsPerRound, inTurns(worn, at, s), inTurns(fresh, at, s))
		if err != nil {
			return err
		}
		table.Add(s.String()+", us", turns.MicrosecondsEach(times[0], queriesPerTurn), turns.MicrosecondsEach(times[1], queriesPerTurn),
			turns.Ratio(times[0], times[1]))
	}
	wornBytes, freshBytes := float64(worn.Stats().Bytes), float64(fresh.Stats().Bytes)
	table.Add("Bytes a point", wornBytes/float64(len(kept)), freshBytes/float64(len(kept)), wornBytes/freshBytes)
	table.Add("Median update, ms", turns.Milliseconds(turns.Median(updates)), "", "")
	table.Add("Worst update, ms", turns.Milliseconds(slices.Max(updates)), "", "")
	return r.Show(table)
}

// inTurns times the next part of the queries at each call, so that none finds its leaves
// still in the cache.
func inTurns(tree *spatial.Tree[[3]float32], queries []float32, s index.Search) turns.Trial {
	parts, turn := slices.Collect(slices.Chunk(queries, 3*queriesPerTurn)), 0
	return func() (time.Duration, error) {
		turn++
		return index.Over(tree).Time(parts[turn%len(parts)], s)
	}
}

// slide returns the tree after the drive, the points that should be in it, and the time
// of each update.
func slide(scans int) (tree *spatial.Tree[[3]float32], kept []item, updates []time.Duration, err error) {
	tree = new(spatial.Tree[[3]float32])
	var window [][]item
	for i := range scans {
		placed := dataset.StreetScan(i, metresPerScan).Placed()
		scan := make([]item, len(placed))
		for j, p := range placed {
			scan[j] = item{Point: p, ID: uint32(i)}
		}

		start := time.Now()
		if len(window) == windowScans {
			tree.Delete(window[0])
			window = slices.Delete(window, 0, 1)
		}
		if err := tree.Insert(scan); err != nil {
			return nil, nil, nil, err
		}
		window, updates = append(window, scan), append(updates, time.Since(start))
	}
	return tree, slices.Concat(window...), updates, nil
}
