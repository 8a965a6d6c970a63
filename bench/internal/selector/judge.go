// Package selector judges the embedded selector against each fixed strategy, on maps
// that it was not trained on. The time of every prediction counts against it.
package selector

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/report"
	"github.com/unis/unis/spatial"
)

// roundsFactor gives the judge more rounds than other cases get, since the differences
// that it looks for are smaller than the noise of a few.
const roundsFactor = 2

// Request is a kind of request.
type Request struct {
	Name string
	index.Search
}

// Nearest are the kNN searches that are asked of every map.
var Nearest = []Request{
	{"k = 1", index.Search{K: 1}}, {"k = 5", index.Search{K: 5}}, {"k = 32", index.Search{K: 32}}, {"k = 200", index.Search{K: 200}},
}

// Within returns the radius searches that are asked of a map, in the way that ~/radius asks.
func Within(set *dataset.Set) []Request {
	return []Request{
		{"radius", index.Search{K: index.NodeCap, Radius: set.Radius}},
		{"short radius", index.Search{K: index.NodeCap, Radius: set.Radius / 3}},
	}
}

// banded returns the search for the nearest obstacle, at the map's scale, if the map has height.
func banded(set *dataset.Set) []Request {
	if set.Dims != 3 {
		return nil
	}
	band, scale := index.Obstacles, set.Noise/0.1
	band.Min, band.Max = scale*band.Min, scale*band.Max
	return []Request{{"banded k = 1", index.Search{K: 1, Band: band}}}
}

// Mix returns the geometric mean of the cells, in which each has the same weight.
func Mix(cells []Cell) (mix Cell) {
	for contestant := range mix {
		var logs float64
		for _, cell := range cells {
			logs += math.Log(cell[contestant])
		}
		mix[contestant] = math.Exp(logs / float64(len(cells)))
	}
	return mix
}

// Judge measures every cell of the sets. A lidar's map is grown scan by scan, as in the node,
// and any other is built at once, as from a file.
func Judge(r *report.Report, sets []string, rounds int) error {
	header := []string{"Map", "Request"}
	for _, p := range Placements {
		header = append(header, p.Name)
	}
	grid := report.NewTable("selector-cells: auto's speed against the best fixed strategy (us of dfs-box, of bfs-box)", header...)
	var all []Cell
	err := dataset.Each(sets, r.Note, func(set *dataset.Set) error {
		tree := index.AtOnce(set, spatial.Config{})
		if set.LastScan != nil {
			tree = index.Grown(set, spatial.Config{})
		}
		if _, err := tree.Build(); err != nil {
			return err
		}
		first := len(all)
		for _, request := range slices.Concat(Nearest, Within(set), banded(set)) {
			cells, err := MeasureAll(set, tree, []Request{request}, roundsFactor*rounds)
			if err != nil {
				return err
			}
			row := []any{set.Name, request.Name}
			for _, cell := range cells {
				row = append(row, fmt.Sprintf("%.2f (%s, %s)", cell.Gain(), report.Number(cell[spatial.DFSBox]), report.Number(cell[spatial.BFSBox])))
			}
			grid.Add(row...)
			all = append(all, cells...)
		}
		r.Progress("selector on %s: %.3f", set.Name, Mix(all[first:]).Gain())
		return nil
	})
	if err != nil || len(all) == 0 {
		return err
	}
	mix, worst := Mix(all), slices.MinFunc(all, func(a, b Cell) int { return cmp.Compare(a.Gain(), b.Gain()) })
	r.Add("selector/mix", Name(mix.Best()), "us", mix[Auto], mix[mix.Best()])
	r.Add("selector/worst-cell", Name(worst.Best()), "us", worst[Auto], worst[worst.Best()])
	return r.Show(summary(all), grid)
}

// MeasureAll returns a cell for each of the requests with each kind of query.
func MeasureAll(set *dataset.Set, tree index.Tree, requests []Request, rounds int) ([]Cell, error) {
	var cells []Cell
	for _, request := range requests {
		for _, p := range Placements {
			cell, err := Measure(set, tree, request.Search, p, rounds)
			if err != nil {
				return nil, err
			}
			cells = append(cells, cell)
		}
	}
	return cells, nil
}

func summary(cells []Cell) *report.Table {
	table := report.NewTable("selector",
		"Strategy", "Mix, us", "Speed over the mix", "Speed in its worst cell", "Cells where it is the best fixed one")
	mix := Mix(cells)
	for contestant := range contestants {
		worst, wins := math.Inf(1), 0
		for _, cell := range cells {
			worst = min(worst, cell[cell.Best()]/cell[contestant])
			if cell.Best() == contestant {
				wins++
			}
		}
		row := []any{Name(contestant), mix[contestant], fmt.Sprintf("%.3f", mix[mix.Best()]/mix[contestant]), fmt.Sprintf("%.3f", worst)}
		if contestant < spatial.NumStrategies {
			row = append(row, fmt.Sprintf("%d of %d", wins, len(cells)))
		}
		table.Add(row...)
	}
	return table
}
