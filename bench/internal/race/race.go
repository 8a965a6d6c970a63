package race

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/report"
	"github.com/unis/unis/bench/internal/turns"
)

// The peers, by the kind of case that they enter.
var (
	staticPeers  = []string{"nanoflann", "kiddo", "pykdtree"}
	dynamicPeers = []string{"nanoflann-dynamic", "kiddo-mutable"}
)

// checkedQueries is how many of a case's queries have their answers compared.
const checkedQueries = 1000

// Race says what to run, and gathers the results.
type Race struct {
	// Cases are named without their set.
	Cases []string
	Peers []string
	// Leaves are the leaf sizes from which each peer gets its best.
	Leaves []int
	Rounds int
	Report *report.Report

	times, scans, maps, clusters *report.Table
}

// Run runs the chosen cases on the sets. Its tables and its plot are named after title.
func (r *Race) Run(ctx context.Context, title string, sets []string) error {
	r.times = report.NewTable(title, "Case", "Unit", "UnIS", "nanoflann", "kiddo", "pykdtree", "Against the fastest")
	r.scans = report.NewTable(title+"-scans",
		"Set", "Points", "Median scan, ms", "Worst scan, ms", "Worst / median", "Bytes a point")
	r.maps = report.NewTable(title+"-maps", "Case", "UnIS, ms", "Peer", "Theirs, ms", "Ratio")
	r.clusters = report.NewTable(title+"-kmeans",
		"k = 100 on drive", "One more iteration, ms", "Times ours", "Whole call / iterations, ms", "Times ours")
	if err := dataset.Each(sets, r.Report.Note, func(set *dataset.Set) error { return r.onSet(ctx, set) }); err != nil {
		return err
	}
	return errors.Join(r.Report.Show(r.times, r.scans, r.maps, r.clusters), r.Report.Plot(title, r.Report.Ratios(plotted(title))))
}

// plotted chooses the cases of a plot. Far queries have a plot of their own. The others that it
// leaves out would dwarf the rest or, on the grown tree, nearly repeat them.
func plotted(title string) func(set, name string) bool {
	return func(set, name string) bool {
		if far := strings.HasPrefix(name, "far-"); far || title == "far" {
			return far && title == "far"
		}
		return !slices.Contains([]string{"selector", "service", "kmeans"}, set) &&
			!strings.HasPrefix(name, "live-") && !strings.HasSuffix(name, "map-update")
	}
}

func (r *Race) onSet(ctx context.Context, set *dataset.Set) error {
	if len(set.Places) > 0 { // The room and the hall are there for the planner's case alone.
		if !r.wants("band-knn1") {
			return nil
		}
		return r.band(ctx, set)
	}
	if err := r.staticCases(ctx, set); err != nil {
		return err
	}
	if r.wants("insert") {
		if err := r.insert(ctx, set); err != nil {
			return err
		}
	}
	if r.wants("map-update") && set.Name == "drive-voxel" {
		if err := r.mapUpdates(ctx, set); err != nil {
			return err
		}
	}
	if r.wants("kmeans") && set.Name == "drive" {
		return r.kmeans(ctx, set)
	}
	return nil
}

func (r *Race) wants(name string) bool { return slices.Contains(r.Cases, name) }

// entrant is one index in one case.
type entrant struct {
	// name is a peer's name or, for our own trees, the case's.
	name string
	index.Index
}

// task is the work of a case.
type task struct {
	// run does the work once, and try a part of it that is enough to compare leaf sizes.
	run, try func(index.Index) (time.Duration, error)
	// check compares the answers of two indexes.
	check func(a, b index.Index) error
	unit  string
	// figure turns the time of a run into the unit.
	figure func(time.Duration) float64
}

// contest runs one task for our trees and the peers, and reports each of ours as a case.
func (r *Race) contest(set *dataset.Set, t task, ours []entrant, peers []*index.Peer) error {
	theirs, err := r.qualify(t, peers)
	if err != nil {
		return err
	}
	var trials []turns.Trial
	for _, e := range slices.Concat(ours, theirs) {
		if err := t.check(ours[0], e); err != nil {
			return fmt.Errorf("%s against %s: %w", ours[0].name, e.name, err)
		}
		trials = append(trials, func() (time.Duration, error) { return t.run(e.Index) })
	}
	medians, err := turns.Take(r.Rounds, trials...)
	if err != nil {
		return err
	}
	for i, e := range ours {
		r.record(set.Name, e.name, t, medians[i], theirs, medians[len(ours):])
	}
	return nil
}

// qualify returns the peers that can do the task, each with its fastest leaf size.
func (r *Race) qualify(t task, peers []*index.Peer) ([]entrant, error) {
	var entrants []entrant
	for _, peer := range peers {
		var best index.Index
		var bestTime time.Duration
		var refusal error
		for _, leaf := range r.Leaves {
			elapsed, err := t.try(peer.WithLeaf(leaf))
			switch {
			case errors.Is(err, index.ErrRefused):
				refusal = err
			case err != nil:
				return nil, err
			case best == nil || elapsed < bestTime:
				best, bestTime = peer.WithLeaf(leaf), elapsed
			}
		}
		if best == nil {
			r.Report.Note("Left out: %v.", refusal)
			continue
		}
		entrants = append(entrants, entrant{peer.Name, best})
	}
	return entrants, nil
}

func (r *Race) record(set, label string, t task, ours time.Duration, peers []entrant, theirs []time.Duration) {
	name := set + "/" + label
	row := []any{name, t.unit, t.figure(ours), "", "", "", ""}
	for i, peer := range peers {
		r.Report.Add(name, peer.name, t.unit, t.figure(ours), t.figure(theirs[i]))
		// A dynamic peer shares the column of its static sibling.
		row[3+max(slices.Index(staticPeers, peer.name), slices.Index(dynamicPeers, peer.name))] = t.figure(theirs[i])
	}
	if len(theirs) > 0 {
		row[6] = turns.Ratio(slices.Min(theirs), ours)
	}
	r.times.Add(row...)
	r.Report.Progress("%s: %s %s", name, report.Number(t.figure(ours)), t.unit)
}

// withPeers starts those of the named peers that were chosen, and ends them after use.
func (r *Race) withPeers(ctx context.Context, set *dataset.Set, names []string, use func([]*index.Peer) error) error {
	var peers []*index.Peer
	for _, name := range names {
		if !slices.Contains(r.Peers, name) {
			continue
		}
		peer, err := index.Start(ctx, name, set)
		if err != nil {
			return err
		}
		defer peer.Close()
		peers = append(peers, peer)
	}
	return use(peers)
}
