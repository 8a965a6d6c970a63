package scale

import (
	"fmt"
	"slices"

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

type item = spatial.Item[[3]float32]

// Window passes so many scans through a tree that keeps only the latest few, and then
// compares it with a tree that is built at once on the same points.
func Window(r *report.Report, scans, rounds int) error {
	worn, kept, err := slide(scans)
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
	at := set.Queries(queries/2, dataset.Near)
	table := report.NewTable("window", "Measure", fmt.Sprintf("After %d scans", scans), "Built afresh", "Ratio")
	for _, s := range []index.Search{{K: 1}, {K: 5}, {K: 32}, {Radius: 0.3}} {
		times, err := turns.Take(rounds, index.Searching(index.Over(worn), at, s), index.Searching(index.Over(fresh), at, s))
		if err != nil {
			return err
		}
		table.Add(s.String()+", us", turns.MicrosecondsEach(times[0], queries/2), turns.MicrosecondsEach(times[1], queries/2),
			turns.Ratio(times[0], times[1]))
	}
	wornBytes, freshBytes := float64(worn.Stats().Bytes), float64(fresh.Stats().Bytes)
	table.Add("Bytes a point", wornBytes/float64(len(kept)), freshBytes/float64(len(kept)), wornBytes/freshBytes)
	return r.Show(table)
}

// slide returns the tree after the drive, and the points that should be in it.
func slide(scans int) (*spatial.Tree[[3]float32], []item, error) {
	tree := new(spatial.Tree[[3]float32])
	var window [][]item
	for i := range scans {
		if len(window) == windowScans {
			tree.Delete(window[0])
			window = slices.Delete(window, 0, 1)
		}
		placed := dataset.StreetScan(i, metresPerScan).Placed()
		scan := make([]item, len(placed))
		for j, p := range placed {
			scan[j] = item{Point: p, ID: uint32(i)}
		}
		if err := tree.Insert(scan); err != nil {
			return nil, nil, err
		}
		window = append(window, scan)
	}
	return tree, slices.Concat(window...), nil
}
