package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"

	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/spatial"
	"github.com/unis/unis/spatial/kmeans"
)

type point3 = [3]float32

// workbench is the data of unis bench. Each of its stages times one job.
type workbench struct {
	workers int
	scans   []livemap.Scan
	items   []spatial.Item[point3] // These are all scans' points, in the map's frame.
	queries []point3
	tree    *spatial.Tree[point3] // The build stage leaves it for those after it.
}

func newWorkbench(scans, workers int) *workbench {
	const metresPerScan, scanPeriod = 0.33, 100 * time.Millisecond
	const queriesPerScan, queryNoise = 1000, 0.1
	w := &workbench{workers: workers}
	lidar := sim.HDL64()
	for i := range scans {
		elapsed := time.Duration(i) * scanPeriod
		points, pose := sim.Street{Seed: 1}.Scan(nil, lidar, float64(i)*metresPerScan, elapsed.Seconds())
		w.scans = append(w.scans, livemap.Scan{
			Points: points, Sensor: pose, Base: pose, MinRange: lidar.MinRange, MaxRange: lidar.MaxRange, Time: time.Unix(1, 0).Add(elapsed),
		})
		toMap := pose.Matrix()
		for _, p := range toMap.ApplyAll(nil, points) {
			w.items = append(w.items, spatial.Item[point3]{Point: p, ID: uint32(len(w.items))})
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range scans * queriesPerScan {
		q := w.items[random.IntN(len(w.items))].Point
		for axis := range q {
			q[axis] += float32(queryNoise * random.NormFloat64())
		}
		w.queries = append(w.queries, q)
	}
	return w
}

const rounds = 3

// timeEach calls do n times, and returns the median and the longest time in milliseconds.
func timeEach(n int, do func(i int) error) (median, longest float64, err error) {
	runtime.GC() // The last stage's garbage is not this one's cost.
	times := make([]float64, n)
	for i := range times {
		start := time.Now()
		if err := do(i); err != nil {
			return 0, 0, err
		}
		times[i] = 1000 * time.Since(start).Seconds()
	}
	slices.Sort(times)
	return times[n/2], times[n-1], nil
}

func (w *workbench) updateMap() ([]figure, error) {
	settings := livemap.Defaults()
	settings.Workers = w.workers
	m := livemap.New(settings)
	median, longest, err := timeEach(len(w.scans), func(i int) error {
		_, err := m.Insert(w.scans[i])
		return err
	})
	return []figure{{"map-update", median, "ms a scan, with voxels and clearing"}, {"map-update-worst", longest, "ms"}}, err
}

func (w *workbench) grow() ([]figure, error) {
	tree := spatial.New[point3](spatial.Config{Workers: w.workers})
	median, longest, err := timeEach(len(w.scans), func(i int) error {
		return tree.Insert(w.items[tree.Len():][:len(w.scans[i].Points)])
	})
	return []figure{
		{"insert", median, "ms a scan, every point kept"},
		{"insert-worst", longest, "ms"},
		{"memory", float64(tree.Stats().Bytes) / float64(tree.Len()), "bytes a point"},
	}, err
}

func (w *workbench) build() ([]figure, error) {
	median, _, err := timeEach(rounds, func(int) error {
		w.tree = spatial.New[point3](spatial.Config{Workers: w.workers})
		return w.tree.Insert(w.items)
	})
	return []figure{{"build", median, "ms for all points at once"}}, err
}

// check compares a few answers with brute force, since this may be the first
// time that the vector kernels run on this kind of processor.
func (w *workbench) check() ([]figure, error) {
	const k, places = 32, 5
	checked := 0
	for _, at := range w.queries[:places] {
		want := w.bruteForce(at, k)
		for s := range spatial.Strategy(spatial.NumStrategies) {
			got := w.tree.Nearest(nil, at, spatial.Query{K: k, Strategy: s})
			if !slices.EqualFunc(got, want, func(n spatial.Neighbor[point3], d float64) bool { return math.Abs(float64(n.Distance)-d) <= 1e-6*d }) {
				return nil, fmt.Errorf("%v gives wrong neighbours of %v on this machine; please report it", s, at)
			}
			checked++
		}
	}
	return []figure{{"checked", float64(checked), "answers equal brute force"}}, nil
}

// bruteForce returns the k least distances from a place to the points.
func (w *workbench) bruteForce(at point3, k int) []float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, k)
	from := []float64{float64(at[0]), float64(at[1]), float64(at[2])}
	for _, item := range w.items {
		if d := distance(from, []float64{float64(item.Point[0]), float64(item.Point[1]), float64(item.Point[2])}); d < least[k-1] {
			least[k-1] = d
			slices.Sort(least)
		}
	}
	return least
}

func (w *workbench) searches() ([]figure, error) {
	var figures []figure
	var found []spatial.Neighbor[point3]
	var counts []uint32
	model, view := queryplan.Default(), &w.tree.View
	measure := func(name, unit string, searchAll func()) {
		median, _, _ := timeEach(rounds, func(int) error { searchAll(); return nil })
		figures = append(figures, figure{name, 1000 * median / float64(len(w.queries)), unit})
	}
	for _, k := range []int{1, 5, 32, 200} {
		measure(fmt.Sprint("knn", k), "µs a query", func() {
			q := spatial.Query{K: k}
			for _, at := range w.queries {
				q.Strategy = queryplan.ForNearest(model, view, at, q)
				found = view.Nearest(found[:0], at, q)
			}
		})
	}
	measure("radius", "µs a query of 0.3 m, unsorted", func() {
		q := spatial.Query{Radius: 0.3, Unsorted: true}
		for _, at := range w.queries {
			q.Strategy = queryplan.ForWithin(model, view, at, q)
			found, _ = view.Within(found[:0], at, q)
		}
	})
	measure("batch-knn5", "µs a query", func() {
		q := spatial.Query{K: 5}
		q.Strategy = queryplan.ForBatch(model, view, w.queries, q)
		found, counts = view.NearestBatch(found[:0], counts[:0], w.queries, q)
	})
	return figures, nil
}

func (w *workbench) cluster() ([]figure, error) {
	median, _, err := timeEach(rounds, func(int) error {
		_, err := kmeans.Run(context.Background(), &w.tree.View, 100, kmeans.Options{MaxIterations: 20, Workers: w.workers})
		return err
	})
	return []figure{{"kmeans-k100", median, "ms for the starts and 20 iterations"}}, err
}
