package scale

import (
	"context"
	"fmt"
	"runtime"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/report"
	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/spatial"
)

// Cores compares one worker with one for each core, on the drive.
func Cores(ctx context.Context, r *report.Report, rounds int) error {
	cores := runtime.NumCPU()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	table := report.NewTable("cores", "Work on drive", "1 worker, ms", fmt.Sprintf("%d workers, ms", cores), "Gain")
	return dataset.Each([]string{"drive"}, r.Note, func(set *dataset.Set) error {
		one, err := parallelWork(ctx, set, 1)
		if err != nil {
			return err
		}
		all, err := parallelWork(ctx, set, cores)
		if err != nil {
			return err
		}
		for i, work := range one {
			times, err := turns.Take(rounds, work.trial, all[i].trial)
			if err != nil {
				return err
			}
			table.Add(work.name, turns.Milliseconds(times[0]), turns.Milliseconds(times[1]), turns.Ratio(times[0], times[1]))
		}
		return r.Show(table)
	})
}

type work struct {
	name  string
	trial turns.Trial
}

func parallelWork(ctx context.Context, set *dataset.Set, workers int) ([]work, error) {
	config := spatial.Config{Workers: workers}
	tree := index.AtOnce(set, config)
	if _, err := tree.Build(); err != nil {
		return nil, err
	}
	starts, err := tree.Starts(ctx, 100)
	return []work{
		{"Build", index.Building(tree)},
		{"Insert every scan", index.Building(index.Grown(set, config))},
		{"A batch of 100,000 with k = 5", index.Searching(tree, set.Queries(queries, dataset.Near), index.Search{K: 5, Batch: true})},
		{"20 iterations of k-means with k = 100", tree.KMeans(ctx).Trial(starts, 20)},
	}, err
}
