package race

import (
	"context"
	"slices"
	"time"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/spatial"
)

// searchCase is a case of searches. With "live-" before its name it runs on our grown tree.
type searchCase struct {
	name      string
	search    index.Search // Radius is a multiple of the set's
	placement dataset.Placement
	queries   int
}

var searchCases = []searchCase{
	{"knn1", index.Search{K: 1}, dataset.Near, 100_000},
	{"knn5", index.Search{K: 5}, dataset.Near, 100_000},
	{"knn32", index.Search{K: 32}, dataset.Near, 40_000},
	{"knn200", index.Search{K: 200}, dataset.Near, 10_000},
	{"radius", index.Search{Radius: 1}, dataset.Near, 10_000},
	{"service-radius", index.Search{K: index.NodeCap, Radius: 1}, dataset.Near, 4_000},
	{"capped-radius", index.Search{K: 100, Radius: 10}, dataset.Near, 10_000},
	{"batch-knn5", index.Search{K: 5, Batch: true}, dataset.Near, 100_000},
	{"far-knn1", index.Search{K: 1}, dataset.Far, 5_000},
	{"far-knn5", index.Search{K: 5}, dataset.Far, 5_000},
	{"far-knn32", index.Search{K: 32}, dataset.Far, 4_000},
	{"far-knn200", index.Search{K: 200}, dataset.Far, 2_000},
}

// scanCases are what scan matching asks: the points of the next scan, in their own order.
var scanCases = []searchCase{
	{name: "scan-knn1", search: index.Search{K: 1}},
	{name: "scan-knn5", search: index.Search{K: 5}},
	{name: "scan-batch-knn1", search: index.Search{K: 1, Batch: true}},
	{name: "scan-batch-knn5", search: index.Search{K: 5, Batch: true}},
}

// staticCases runs every case in which the peers' trees are built at once.
func (r *Race) staticCases(ctx context.Context, set *dataset.Set) error {
	random := func(c searchCase) []float32 { return set.Queries(c.queries, c.placement) }
	if err := r.onOneMap(ctx, set, r.wants("build"), searchCases, random); err != nil {
		return err
	}
	before, scan := set.HoldOutLastScan()
	return r.onOneMap(ctx, before, false, scanCases, func(searchCase) []float32 { return scan })
}

// onOneMap has everyone build the set, times that if asked to, and runs the chosen cases.
func (r *Race) onOneMap(ctx context.Context, set *dataset.Set, timeBuild bool, cases []searchCase, queries func(searchCase) []float32) error {
	atOnce := slices.ContainsFunc(cases, func(c searchCase) bool { return r.wants(c.name) })
	live := slices.ContainsFunc(cases, func(c searchCase) bool { return r.wants("live-" + c.name) })
	if !atOnce && !live && !timeBuild {
		return nil
	}
	built, grown := index.AtOnce(set, spatial.Config{}), index.Grown(set, spatial.Config{})
	needed := []index.Index{built}
	if live {
		needed = append(needed, grown)
	}
	return r.withPeers(ctx, set, staticPeers, func(peers []*index.Peer) error {
		if err := r.buildAll(needed, peers); err != nil {
			return err
		}
		if timeBuild {
			if err := r.contest(set, buildTask(set), []entrant{{"build", built}}, peers); err != nil {
				return err
			}
		}
		for _, c := range cases {
			ours := []entrant{{c.name, built}, {"live-" + c.name, grown}}
			if ours = slices.DeleteFunc(ours, func(e entrant) bool { return !r.wants(e.name) }); len(ours) == 0 {
				continue
			}
			if err := r.contest(set, searchTask(set, c.search, queries(c)), ours, peers); err != nil {
				return err
			}
		}
		return nil
	})
}

func (r *Race) buildAll(indexes []index.Index, peers []*index.Peer) error {
	for _, peer := range peers {
		for _, leaf := range r.Leaves {
			indexes = append(indexes, peer.WithLeaf(leaf))
		}
	}
	for _, x := range indexes {
		if _, err := x.Build(); err != nil {
			return err
		}
	}
	return nil
}

func searchTask(set *dataset.Set, s index.Search, queries []float32) task {
	s.Radius *= set.Radius
	n := len(queries) / set.Dims
	return task{
		run: func(x index.Index) (time.Duration, error) { return x.Time(queries, s) },
		try: func(x index.Index) (time.Duration, error) { return x.Time(queries[:n/2*set.Dims], s) },
		check: func(a, b index.Index) error {
			checked := queries
			if !s.Batch { // A smaller batch might take another path than the timed one.
				checked = queries[:min(n, checkedQueries)*set.Dims]
			}
			return index.Agree(set, checked, s, a, b)
		},
		unit:   "us",
		figure: func(t time.Duration) float64 { return turns.MicrosecondsEach(t, n) },
	}
}

// buildTask times Build. It checks the indexes as they were last built.
func buildTask(set *dataset.Set) task {
	build := func(x index.Index) (time.Duration, error) { return index.Building(x)() }
	check := func(a, b index.Index) error {
		return index.Agree(set, set.Queries(checkedQueries, dataset.Near), index.Search{K: 5}, a, b)
	}
	return task{run: build, try: build, check: check, unit: "ms", figure: turns.Milliseconds}
}

// insert times the growth of each dynamic index from its first scan to its last.
func (r *Race) insert(ctx context.Context, set *dataset.Set) error {
	ours := &scanRecorder{Tree: index.Grown(set, spatial.Config{}), byScan: make([][]time.Duration, len(set.Scans))}
	if _, err := ours.Tree.Build(); err != nil {
		return err
	}
	err := r.withPeers(ctx, set, dynamicPeers, func(peers []*index.Peer) error {
		return r.contest(set, buildTask(set), []entrant{{"insert", ours}}, peers)
	})
	if err != nil {
		return err
	}
	scans := make([]time.Duration, len(set.Scans))
	for i, rounds := range ours.byScan {
		scans[i] = turns.Median(rounds)
	}
	median, worst := turns.Median(scans), slices.Max(scans)
	r.scans.Add(set.Name, set.Len(), turns.Milliseconds(median), turns.Milliseconds(worst),
		turns.Ratio(worst, median), float64(ours.Stats().Bytes)/float64(set.Len()))
	return nil
}

// scanRecorder remembers what each scan took in each round.
type scanRecorder struct {
	index.Tree
	byScan [][]time.Duration
}

func (s *scanRecorder) Build() ([]time.Duration, error) {
	steps, err := s.Tree.Build()
	for i, step := range steps {
		s.byScan[i] = append(s.byScan[i], step)
	}
	return steps, err
}
