package race

import (
	"context"
	"fmt"
	"time"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/spatial"
)

// longRun is the number of iterations in the longer of the two calls that are timed.
const longRun = 9

// clusterer is one entrant of the k-means cases.
type clusterer struct {
	name, label string
	run         index.Clusterer
	iterations  int
}

// kmeans times one iteration at k = 100. Our k-means and scikit-learn both do some work
// once in each call, so an iteration is the difference between a long call and a short one.
func (r *Race) kmeans(ctx context.Context, set *dataset.Set) error {
	tree := index.AtOnce(set, spatial.Config{})
	if _, err := tree.Build(); err != nil {
		return err
	}
	starts, err := tree.Starts(ctx, 100)
	if err != nil {
		return err
	}
	return r.withPeers(ctx, set, []string{"scikit-learn"}, func(peers []*index.Peer) error {
		// Every iteration of plain Lloyd is the same work, so two are enough.
		all := []clusterer{{"UnIS", "", tree.KMeans(ctx), longRun}, {"lloyd", "lloyd-k100", index.Lloyd(set), 2}}
		for _, peer := range peers {
			all = append(all, clusterer{peer.Name, "sklearn-k100", peer.KMeans, longRun})
		}
		var trials []turns.Trial
		for _, c := range all {
			if err := index.SameCentroids(set, starts, all[0].run, c.run); err != nil {
				return fmt.Errorf("k-means against %s: %w", c.name, err)
			}
			trials = append(trials, c.run.Trial(starts, 1), c.run.Trial(starts, c.iterations))
		}
		medians, err := turns.Take(r.Rounds, trials...)
		if err == nil {
			r.recordKMeans(all, medians)
		}
		return err
	})
}

// recordKMeans takes the times of each entrant's short and long call, ours first.
func (r *Race) recordKMeans(all []clusterer, medians []time.Duration) {
	perIteration := func(i int) (marginal, mean float64) {
		short, long := turns.Milliseconds(medians[2*i]), turns.Milliseconds(medians[2*i+1])
		return (long - short) / float64(all[i].iterations-1), long / float64(all[i].iterations)
	}
	ourMarginal, ourMean := perIteration(0)
	for i, c := range all {
		marginal, mean := perIteration(i)
		r.clusters.Add(c.name, marginal, marginal/ourMarginal, mean, mean/ourMean)
		if i > 0 {
			r.Report.Add("kmeans/"+c.label, c.name, "ms", ourMarginal, marginal)
		}
	}
}
