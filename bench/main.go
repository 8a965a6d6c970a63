// Bench measures UnIS: against its peers, at scale, and against the paper's baselines.
// It runs from the top of the checkout, after make bench-tools. docs/performance.md has
// the method.
package main

import (
	"context"
	"errors"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/limit"
	"github.com/unis/unis/bench/internal/paper"
	"github.com/unis/unis/bench/internal/race"
	"github.com/unis/unis/bench/internal/report"
	"github.com/unis/unis/bench/internal/scale"
	"github.com/unis/unis/bench/internal/selector"
)

const (
	treeCases = "build,knn1,knn5,knn32,knn200,radius,batch-knn5," +
		"live-knn1,live-knn5,live-knn32,live-knn200,live-radius,insert"
	requestCases = "service-radius,capped-radius,scan-knn1,scan-knn5,scan-batch-knn1,scan-batch-knn5," +
		"live-scan-knn1,live-scan-knn5,band-knn1"
	farCases = "far-knn1,far-knn5,far-knn32,far-knn200"
)

var variables = kong.Vars{
	"cases":     treeCases + "," + requestCases + ",map-update,kmeans,selector,service",
	"moreCases": treeCases + ",far-knn5",
	"farCases":  farCases,
	"peers":     "nanoflann,kiddo,pykdtree,nanoflann-dynamic,kiddo-mutable,scikit-learn,octomap",
	"sets":      "drive,drive-voxel,drive-4d,indoor,airborne,taxi,uniform,room,hall",
	"more":      "other,far,growth,window,cores,limit",
	"paper":     "pivots,partitions,rebuilding,strategies,selector,kmeans",
}

type commands struct {
	Peers     peersCommand `cmd:"" help:"Time UnIS beside its peers, and write build/bench.json."`
	More      moreCommand  `cmd:"" help:"Measure other data, growth, a sliding window, cores and the limit."`
	Paper     paperCommand `cmd:"" help:"Repeat the paper's experiments."`
	WriteDocs bool         `help:"Draw the plots in docs/images, not in build/images."`
}

// contest holds the flags of a race against the peers.
type contest struct {
	Peers  []string `default:"${peers}" enum:"${peers}" help:"The peers. With --peers= UnIS runs alone. Default: ${default}."`
	Leaves []int    `default:"16,32,64" help:"The leaf sizes from which each peer gets its best. kiddo's driver has only the default ones: ${default}."`
}

func (c contest) race(r *report.Report, cases []string, rounds rounds) *race.Race {
	return &race.Race{Cases: cases, Peers: c.Peers, Leaves: c.Leaves, Rounds: int(rounds), Report: r}
}

type rounds int

// Validate is called by the flag parser.
func (n rounds) Validate() error {
	if n < 1 {
		return errors.New("there must be at least one round")
	}
	return nil
}

type peersCommand struct {
	contest
	Sets   []string `default:"drive,drive-voxel,room,hall" enum:"${sets}" help:"From ${enum}. Default: ${default}."`
	Cases  []string `default:"${cases}" enum:"${cases},${farCases}" help:"From ${enum}. map-update needs the set drive-voxel, kmeans needs drive, and band-knn1 room or hall. service takes in what make bench-service wrote."`
	Maps   []string `default:"drive,drive-voxel,hall,indoor,airborne,taxi" enum:"${sets}" help:"The sets on which the selector is judged."`
	Rounds rounds   `default:"5" help:"Each figure is the median of so many rounds."`
	Keep   bool     `help:"Keep the rows of build/bench.json for the cases that are not run."`
}

func (c *peersCommand) Run(ctx context.Context, r *report.Report) error {
	const output = "build/bench.json"
	if c.Keep {
		if err := r.Keep(output); err != nil {
			return err
		}
	}
	if err := c.race(r, c.Cases, c.Rounds).Run(ctx, "peers", c.Sets); err != nil {
		return err
	}
	if slices.Contains(c.Cases, "selector") {
		if err := selector.Judge(r, c.Maps, int(c.Rounds)); err != nil {
			return err
		}
	}
	if slices.Contains(c.Cases, "service") {
		if err := r.Merge("service", "build/bench-service.json"); err != nil {
			return err
		}
	}
	return r.WriteJSON(output)
}

type moreCommand struct {
	contest
	Parts    []string  `default:"${more}" enum:"${more}" help:"From ${enum}."`
	Sets     []string  `default:"indoor,airborne,taxi,uniform" enum:"${sets}" help:"The other data. Default: ${default}."`
	Cases    []string  `default:"${moreCases}" enum:"${moreCases}" help:"The cases on the other data, from ${enum}."`
	Millions []float64 `default:"0.1,1,10,30" help:"The sizes for growth, in millions of points."`
	Scans    int       `default:"1000" help:"The scans that pass through the window."`
	Rounds   rounds    `default:"3" help:"Each figure is the median of so many rounds."`
}

// Validate is called by the flag parser.
func (c *moreCommand) Validate() error {
	if c.Scans < 1 || slices.ContainsFunc(c.Millions, func(m float64) bool { return !(m >= 0.001) }) {
		return errors.New("--scans must be at least 1, and --millions at least 0.001")
	}
	return nil
}

func (c *moreCommand) Run(ctx context.Context, r *report.Report) error {
	parts := map[string]func() error{
		"other": func() error { return c.race(r, c.Cases, c.Rounds).Run(ctx, "other", c.Sets) },
		"far": func() error {
			return c.race(r, strings.Split(farCases, ","), c.Rounds).Run(ctx, "far", []string{"drive", "drive-voxel"})
		},
		"growth": func() error { return scale.Growth(r, c.Millions, int(c.Rounds)) },
		"window": func() error { return scale.Window(r, c.Scans, int(c.Rounds)) },
		"cores":  func() error { return scale.Cores(ctx, r, int(c.Rounds)) },
		"limit": func() error {
			return dataset.Each([]string{"drive"}, r.Note, func(set *dataset.Set) error { return limit.Measure(r, set, int(c.Rounds)) })
		},
	}
	for _, part := range c.Parts {
		if err := parts[part](); err != nil {
			return err
		}
	}
	return r.WriteJSON("build/bench-more.json")
}

type paperCommand struct {
	Parts    []string      `default:"${paper}" enum:"${paper}" help:"From ${enum}."`
	Sets     []string      `default:"taxi,drive,drive-4d" enum:"${sets}" help:"From ${enum}. Default: ${default}."`
	Training time.Duration `default:"12s" help:"How long a selector is trained on each set."`
	Rounds   rounds        `default:"3" help:"Each figure is the median of so many rounds."`
}

func (c *paperCommand) Run(ctx context.Context, r *report.Report) error {
	study := paper.Study{Parts: c.Parts, Rounds: int(c.Rounds), Training: c.Training, Report: r}
	return study.Run(ctx, c.Sets)
}

func main() {
	var cli commands
	parsed := kong.Parse(&cli, variables, kong.BindTo(context.Background(), (*context.Context)(nil)))
	r := &report.Report{Out: os.Stdout, Images: "build/images"}
	if cli.WriteDocs {
		r.Images = "docs/images"
	}
	// One thread means that the garbage collector gets no second core either.
	runtime.GOMAXPROCS(1)
	r.Note("Measured on %s.", report.Machine())
	parsed.FatalIfErrorf(os.MkdirAll("build", 0o755))
	parsed.FatalIfErrorf(parsed.Run(r))
}
