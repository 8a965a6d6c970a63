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
	search    index.Search // with no k, the set's radius
	placement dataset.Placement
	queries   int
}

var searchCases = []searchCase{
	{"knn1", index.Search{K: 1}, dataset.Near, 100_000},
	{"knn5", index.Search{K: 5}, dataset.Near, 100_000},
	{"knn32", index.Search{K: 32}, dataset.Near, 40_000},
	{"knn200", index.Search{K: 200}, dataset.Near, 10_000},
	{"radius", index.Search{}, dataset.Near, 10_000},
	{"batch-knn5", index.Search{K: 5, Batch: true}, dataset.Near, 100_000},
	{"far-knn1", index.Search{K: 1}, dataset.Far, 5_000},
	{"far-knn5", index.Search{K: 5}, dataset.Far, 5_000},
	{"far-knn32", index.Search{K: 32}, dataset.Far, 4_000},
	{"far-knn200", index.Search{K: 200}, dataset.Far, 2_000},
}

// staticCases runs every case in which the peers' trees are built at once.
func (r *Race) staticCases(ctx context.Context, set *dataset.Set) error {
	atOnce := slices.ContainsFunc(searchCases, func(c searchCase) bool { return r.wants(c.name) })
	live := slices.ContainsFunc(searchCases, func(c searchCase) bool { return r.wants("live-" + c.name) })
	if !atOnce && !live && !r.wants("build") {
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
		if r.wants("build") {
			if err := r.contest(set, buildTask(set), []entrant{{"build", built}}, peers); err != nil {
				return err
			}
		}
		return r.searches(set, built, grown, peers)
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

func (r *Race) searches(set *dataset.Set, built, grown index.Index, peers []*index.Peer) error {
	for _, c := range searchCases {
		ours := []entrant{{c.name, built}, {"live-" + c.name, grown}}
		ours = slices.DeleteFunc(ours, func(e entrant) bool { return !r.wants(e.name) })
		if len(ours) == 0 {
			continue
		}
		if err := r.contest(set, c.task(set), ours, peers); err != nil {
			return err
		}
	}
	return nil
}

func (c searchCase) task(set *dataset.Set) task {
	if c.search.K == 0 {
		c.search.Radius = set.Radius
	}
	queries := set.Queries(c.queries, c.placement)
	return task{
		run: func(x index.Index) (time.Duration, error) { return x.Time(queries, c.search) },
		try: func(x index.Index) (time.Duration, error) { return x.Time(queries[:c.queries/2*set.Dims], c.search) },
		check: func(a, b index.Index) error {
			checked := queries
			if !c.search.Batch { // A smaller batch might take another path than the timed one.
				checked = queries[:checkedQueries*set.Dims]
			}
			return index.Agree(set, checked, c.search, a, b)
		},
		unit:   "us",
		figure: func(t time.Duration) float64 { return turns.MicrosecondsEach(t, c.queries) },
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
