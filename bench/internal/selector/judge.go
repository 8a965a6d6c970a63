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
const roundsFactor = 3

// Nearest are the kNN searches that are asked of every map.
var Nearest = []index.Search{{K: 1}, {K: 5}, {K: 32}, {K: 200}, {K: 1000}}

// Within returns the radius searches that are asked of a map, about its usual radius.
func Within(set *dataset.Set) []index.Search {
	return []index.Search{{Radius: set.Radius / 3}, {Radius: set.Radius}, {Radius: set.Radius * 2}}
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

// Judge measures every cell of the sets, both built at once and grown.
func Judge(r *report.Report, sets []string, rounds int) error {
	grid := report.NewTable("selector-cells", "Map", "k = 1", "5", "32", "200", "1000", "r / 3", "r", "2 r")
	var all []Cell
	err := dataset.Each(sets, r.Note, func(set *dataset.Set) error {
		for i, tree := range []index.Tree{index.AtOnce(set, spatial.Config{}), index.Grown(set, spatial.Config{})} {
			if _, err := tree.Build(); err != nil {
				return err
			}
			cells, err := MeasureAll(set, tree, slices.Concat(Nearest, Within(set)), roundsFactor*rounds)
			if err != nil {
				return err
			}
			row := []any{set.Name + []string{"", ", grown"}[i]}
			for _, cell := range cells {
				row = append(row, fmt.Sprintf("%.2f %s", cell.Gain(), Name(cell.Best())))
			}
			grid.Add(row...)
			all = append(all, cells...)
			r.Progress("selector on %s: %.3f", row[0], Mix(cells).Gain())
		}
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

// MeasureAll returns a cell for each of the searches.
func MeasureAll(set *dataset.Set, tree index.Tree, searches []index.Search, rounds int) ([]Cell, error) {
	var cells []Cell
	for _, s := range searches {
		cell, err := Measure(set, tree, s, rounds)
		if err != nil {
			return nil, err
		}
		cells = append(cells, cell)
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
