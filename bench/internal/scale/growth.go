package scale

import (
	"errors"
	"fmt"
	"math"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/report"
	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/spatial"
)

const queries = 100_000

// Growth measures simulated streets of so many million points, the smallest first.
func Growth(r *report.Report, millions []float64, rounds int) error {
	table := report.NewTable("growth", "Million points", "log n, against the first",
		"Build, ns a point", "Insert, ns a point", "knn5, us", "live-knn5, us", "batch-knn5, us", "Bytes a point, grown")
	updates := &report.Chart{Title: "Updates", XLabel: "million points", YLabel: "ns a point", Lines: true}
	searches := &report.Chart{Title: "Searches", XLabel: "million points", YLabel: "µs a query", Lines: true}
	for _, m := range millions {
		set := dataset.Street(int(m * 1e6))
		built, grown := index.AtOnce(set, spatial.Config{}), index.Grown(set, spatial.Config{})
		builds, err := turns.Take(rounds, index.Building(built), index.Building(grown))
		if err != nil {
			return err
		}
		at, knn5 := set.Queries(queries, dataset.Near), index.Search{K: 5}
		times, err := turns.Take(rounds, index.Searching(built, at, knn5), index.Searching(grown, at, knn5),
			index.Searching(built, at, index.Search{K: 5, Batch: true}))
		if err != nil {
			return err
		}
		label := fmt.Sprint(m)
		row := []any{label, math.Log(m*1e6) / math.Log(millions[0]*1e6)}
		for i, name := range []string{"build", "insert"} {
			each := 1000 * turns.MicrosecondsEach(builds[i], set.Len())
			row = append(row, each)
			updates.Add(name, label, each)
		}
		for i, name := range []string{"knn5", "live-knn5", "batch-knn5"} {
			each := turns.MicrosecondsEach(times[i], queries)
			row = append(row, each)
			searches.Add(name, label, each)
		}
		table.Add(append(row, float64(grown.Stats().Bytes)/float64(set.Len()))...)
		r.Progress("growth: %s million points done", label)
	}
	return errors.Join(r.Show(table), r.Plot("growth", updates, searches))
}
