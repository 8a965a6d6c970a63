package main

import (
	"cmp"
	"fmt"
	"runtime"
	"strings"
)

type benchCommand struct {
	Scans   int `default:"24" placeholder:"N" help:"Scans of about 120,000 points in the map. By default, ${default}."`
	Workers int `default:"1" placeholder:"N" help:"Cores for builds, inserts, batches and k-means. By default, ${default}."`
}

func (*benchCommand) Help() string {
	return `Simulates a 64-beam lidar on a street, checks each strategy's answers against brute force, and times the index and the node's map update. It also times a depth camera's frame, and says what frame rate this computer can hold. It needs no data. Searches use the strategy auto, and each time is the median of three rounds or of all scans. Run it while the machine is otherwise idle.

Examples:

	unis bench
	unis bench --scans 8 --workers 2`
}

func (b *benchCommand) AfterApply() error {
	return cmp.Or(checkCount("scans", b.Scans, 250), checkCount("workers", b.Workers, 1024))
}

func (b *benchCommand) Run(c *console) error {
	w := newWorkbench(b.Scans, b.Workers)
	if _, err := fmt.Fprintf(c.out, "unis %s on %s/%s, using %d of %d cores\n%d simulated scans, %d points\n\n",
		version, runtime.GOOS, runtime.GOARCH, b.Workers, runtime.NumCPU(), b.Scans, len(w.items)); err != nil {
		return err
	}
	for _, stage := range []func() ([]figure, error){w.updateMap, w.mapCamera, w.grow, w.build, w.check, w.searches, w.cluster} {
		figures, err := stage()
		if err != nil {
			return err
		}
		for _, f := range figures {
			if _, err := fmt.Fprintln(c.out, f); err != nil {
				return err
			}
		}
	}
	return nil
}

// figure is a line of the table.
type figure struct {
	name  string
	value float64
	unit  string
}

func (f figure) String() string {
	return fmt.Sprintf("%-18s %10s %s", f.name, strings.TrimSuffix(fmt.Sprintf("%.2f", f.value), ".00"), f.unit)
}
