package kmeans

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/unis/unis/spatial"
)

// Options tune a run. The zero value is a sound choice for one core.
type Options struct {
	// MaxIterations ends a run that has not converged. 0 means 100.
	MaxIterations int
	// Seed fixes the starts that [Run] picks in a given tree.
	Seed uint64
	// Workers is the number of cores to use; 0 means 1. It never changes the result.
	Workers int
	// Progress, if set, goes up by one after each iteration, for another goroutine to watch.
	Progress *atomic.Int64
}

const defaultIterations = 100

// Cluster is the mean and the number of the points that the last iteration put together.
type Cluster[P spatial.Point] struct {
	Centroid P
	Count    int
}

// Result is the outcome of a run.
type Result[P spatial.Point] struct {
	Clusters   []Cluster[P]
	Iterations int
	// Converged is true if the last iteration moved no centroid.
	Converged bool
}

// Run finds k clusters: it refines the starts that [Starts] picks. It returns no
// empty cluster, so there are fewer than k if the view has fewer distinct points,
// or in the rare case that the last iteration left one empty.
//
// It fails if k is below 1, if the view is empty, or soon after ctx ends.
func Run[P spatial.Point](ctx context.Context, v *spatial.View[P], k int, o Options) (Result[P], error) {
	d, err := prepare(ctx, v, k, o)
	if err != nil {
		return Result[P]{}, err
	}
	starts, err := d.pickStarts(ctx, k, o.Seed)
	if err != nil {
		return Result[P]{}, err
	}
	r, err := d.refine(ctx, starts, o)
	r.Clusters = slices.DeleteFunc(r.Clusters, func(c Cluster[P]) bool { return c.Count == 0 })
	return r, err
}

// Starts picks k distinct points of the view, or all if there are fewer, by
// k-means++: each with a chance in proportion to its squared distance from the
// nearest one picked before. It fails as [Run] does.
func Starts[P spatial.Point](ctx context.Context, v *spatial.View[P], k int, seed uint64) ([]P, error) {
	d, err := prepare(ctx, v, k, Options{})
	if err != nil {
		return nil, err
	}
	return d.pickStarts(ctx, k, seed)
}

// Refine runs Lloyd's iterations from the given starts, and returns a cluster for
// each, in their order. A centroid that gets no points moves to the point that is
// farthest from all the others, unless every point has a centroid on it.
//
// It fails as [Run] does, and if a start is not finite.
func Refine[P spatial.Point](ctx context.Context, v *spatial.View[P], starts []P, o Options) (Result[P], error) {
	for i, start := range starts {
		if size := widen(&start).distance2(vector{}); math.IsNaN(size) || math.IsInf(size, 0) {
			return Result[P]{}, fmt.Errorf("kmeans: start %d is %v, which is not finite", i, start)
		}
	}
	d, err := prepare(ctx, v, len(starts), o)
	if err != nil {
		return Result[P]{}, err
	}
	return d.refine(ctx, starts, o)
}

// prepare checks the arguments that all calls share, and copies the view.
func prepare[P spatial.Point](ctx context.Context, v *spatial.View[P], k int, o Options) (*dataset[P], error) {
	switch {
	case k < 1:
		return nil, fmt.Errorf("kmeans: k is %d, but must be at least 1", k)
	case o.MaxIterations < 0:
		return nil, fmt.Errorf("kmeans: MaxIterations is %d, but must not be negative", o.MaxIterations)
	case v.Len() == 0:
		return nil, errors.New("kmeans: there are no points")
	}
	return newDataset(ctx, v, o.Workers)
}

func (d *dataset[P]) refine(ctx context.Context, starts []P, o Options) (Result[P], error) {
	centroids := make([]candidate, len(starts))
	for i, start := range starts {
		centroids[i] = candidate{at: widen(&start), slot: i}
	}
	var r Result[P]
	totals := make([]total, len(starts))
	assign := newAssignment(d)
	for !r.Converged && r.Iterations < cmp.Or(o.MaxIterations, defaultIterations) {
		if err := assign.run(ctx, centroids, totals); err != nil {
			return Result[P]{}, err
		}
		moved := moveToMeans(centroids, totals)
		revived, err := d.reviveEmpty(ctx, centroids, totals)
		if err != nil {
			return Result[P]{}, err
		}
		if r.Iterations++; o.Progress != nil {
			o.Progress.Add(1)
		}
		r.Converged = !moved && !revived
	}
	r.Clusters = make([]Cluster[P], len(starts))
	for i, c := range centroids {
		r.Clusters[i] = Cluster[P]{narrow[P](c.at), totals[i].count}
	}
	return r, nil
}

// moveToMeans moves each centroid that has points to their mean, and reports whether any moved.
func moveToMeans(centroids []candidate, totals []total) (moved bool) {
	for i, t := range totals {
		if t.count > 0 && t.mean() != centroids[i].at {
			centroids[i].at, moved = t.mean(), true
		}
	}
	return moved
}
