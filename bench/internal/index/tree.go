package index

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/spatial"
	"github.com/unis/unis/spatial/kmeans"
)

// Tree is our own index, in whichever number of dimensions its set has. As an Index it
// asks the embedded selector before every search, and that time counts.
type Tree interface {
	Index
	// TimeWith is Time for single searches by one fixed strategy, with no selector.
	TimeWith(queries []float32, s Search, strategy spatial.Strategy) time.Duration
	// Starts returns the k-means++ starts of seed 1.
	Starts(ctx context.Context, k int) ([]float32, error)
	// KMeans returns our k-means on this tree.
	KMeans(ctx context.Context) Clusterer
	// Stats returns the tree's counters.
	Stats() spatial.Stats
	// Map returns the tree as the selector's training takes it.
	Map() queryplan.Map
}

// AtOnce returns a tree whose Build inserts the whole set in one call.
func AtOnce(set *dataset.Set, c spatial.Config) Tree {
	return newTree(set, []uint32{uint32(set.Len())}, c)
}

// Grown returns a tree whose Build inserts the set scan by scan.
func Grown(set *dataset.Set, c spatial.Config) Tree { return newTree(set, set.Scans, c) }

// Over returns a Searcher for a tree that the caller has filled.
func Over[P spatial.Point](t *spatial.Tree[P]) Searcher { return &tree[P]{built: t} }

func newTree(set *dataset.Set, scans []uint32, c spatial.Config) Tree {
	switch set.Dims {
	case 2:
		return &tree[[2]float32]{set: set, scans: scans, config: c}
	case 3:
		return &tree[[3]float32]{set: set, scans: scans, config: c}
	default:
		return &tree[[4]float32]{set: set, scans: scans, config: c}
	}
}

type tree[P spatial.Point] struct {
	set    *dataset.Set
	scans  []uint32
	config spatial.Config
	built  *spatial.Tree[P]
	found  []spatial.Neighbor[P]
	counts []uint32
}

func (t *tree[P]) Stats() spatial.Stats { return t.built.Stats() }

func (t *tree[P]) Map() queryplan.Map { return queryplan.MapOf(&t.built.View) }

func (t *tree[P]) Build() ([]time.Duration, error) {
	items := dataset.Items[P](t.set.Coords)
	t.built = spatial.New[P](t.config)
	// A first build pays for fresh pages, so a later one must not find the old tree's.
	debug.FreeOSMemory()
	times := make([]time.Duration, len(t.scans))
	for i, size := range t.scans {
		start := time.Now()
		if err := t.built.Insert(items[:size]); err != nil {
			return nil, err
		}
		times[i], items = time.Since(start), items[size:]
	}
	return times, nil
}

func (t *tree[P]) Time(queries []float32, s Search) (time.Duration, error) {
	points, q, model := dataset.Points[P](queries), s.query(), queryplan.Default()
	start := time.Now()
	if s.Batch {
		t.batch(model, points, q)
	} else {
		t.eachPlanned(model, points, q)
	}
	return time.Since(start), nil
}

func (t *tree[P]) Answers(queries []float32, s Search) ([][]uint32, error) {
	points, q, model := dataset.Points[P](queries), s.query(), queryplan.Default()
	answers := make([][]uint32, len(points))
	if !s.Batch {
		for i := range points {
			t.eachPlanned(model, points[i:i+1], q)
			answers[i] = ids(t.found)
		}
		return answers, nil
	}
	t.batch(model, points, q)
	rest := ids(t.found)
	for i, n := range t.counts {
		answers[i], rest = rest[:n], rest[n:]
	}
	return answers, nil
}

func (t *tree[P]) TimeWith(queries []float32, s Search, strategy spatial.Strategy) time.Duration {
	points, q, v := dataset.Points[P](queries), s.query(), &t.built.View
	q.Strategy = strategy
	start := time.Now()
	for _, at := range points {
		if q.Radius == 0 {
			t.found = v.Nearest(t.found[:0], at, q)
		} else {
			t.within(at, q)
		}
	}
	return time.Since(start)
}

func (t *tree[P]) eachPlanned(model *queryplan.Model, points []P, q spatial.Query) {
	v := &t.built.View
	for _, at := range points {
		if q.Radius == 0 {
			t.found, _ = queryplan.Nearest(model, v, t.found[:0], at, q)
		} else {
			q.Strategy = queryplan.ForWithin(model, v, at, q)
			t.within(at, q)
		}
	}
}

// within is the radius search of the node, which tries a light request's cap before a higher one.
func (t *tree[P]) within(at P, q spatial.Query) {
	light := q
	light.K = min(q.K, limits.LightResults)
	var truncated bool
	if t.found, truncated = t.built.Within(t.found[:0], at, light); truncated && light.K < q.K {
		t.found, _ = t.built.Within(t.found[:0], at, q)
	}
}

func (t *tree[P]) batch(model *queryplan.Model, points []P, q spatial.Query) {
	q.Strategy = queryplan.ForBatch(model, &t.built.View, points, q)
	t.found, t.counts = t.built.NearestBatch(t.found[:0], t.counts[:0], points, q)
}

func (t *tree[P]) Starts(ctx context.Context, k int) ([]float32, error) {
	starts, err := kmeans.Starts(ctx, &t.built.View, k, 1)
	return dataset.Flatten(starts), err
}

func (t *tree[P]) KMeans(ctx context.Context) Clusterer {
	return func(starts []float32, iterations int) ([]float32, time.Duration, error) {
		return t.refine(ctx, starts, iterations)
	}
}

func (t *tree[P]) refine(ctx context.Context, starts []float32, iterations int) ([]float32, time.Duration, error) {
	options := kmeans.Options{MaxIterations: iterations, Workers: t.config.Workers}
	start := time.Now()
	result, err := kmeans.Refine(ctx, &t.built.View, dataset.Points[P](starts), options)
	elapsed := time.Since(start)
	if err != nil {
		return nil, 0, err
	}
	if result.Iterations < iterations {
		return nil, 0, fmt.Errorf("k-means converged after %d of the %d iterations to be timed", result.Iterations, iterations)
	}
	centroids := make([]P, len(result.Clusters))
	for i, cluster := range result.Clusters {
		centroids[i] = cluster.Centroid
	}
	return dataset.Flatten(centroids), elapsed, nil
}

func (s Search) query() spatial.Query {
	return spatial.Query{K: s.K, Radius: s.Radius, Band: s.Band, Unsorted: s.K == 0}
}

func ids[P spatial.Point](found []spatial.Neighbor[P]) []uint32 {
	numbers := make([]uint32, len(found))
	for i, neighbor := range found {
		numbers[i] = neighbor.ID
	}
	return numbers
}
