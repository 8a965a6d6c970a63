package main

import (
	"cmp"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/schollz/progressbar/v3"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/spatial/kmeans"
)

type simplifyCommand struct {
	File          string     `arg:"" help:"A file of points."`
	K             int        `short:"k" required:"" placeholder:"N" help:"The number of centroids."`
	Output        string     `short:"o" default:"-" placeholder:"OUT" help:"The file to write: .pcd, .ply or .csv, with .gz after it to compress. By default, CSV on standard output."`
	Format        string     `placeholder:"pcd|ply|csv" help:"The format to write, whatever the name of the output."`
	MaxIterations int        `default:"100" placeholder:"N" help:"Stop after this many iterations if the centroids still move. By default, ${default}."`
	Seed          uint64     `placeholder:"N" help:"Picks the starts. The same seed gives the same result."`
	Input         inputFlags `embed:""`
}

func (*simplifyCommand) Help() string {
	return `Writes each centroid with the count of its points, the largest first, in the file's own coordinates and dimensions. There are fewer than k if the file has fewer distinct points. An existing output file is replaced only once the new one is whole.

Examples:

	unis simplify room.pcd --k 1000 -o small.pcd
	unis simplify taxis.csv.gz --columns 3,4 --k 20`
}

func (s *simplifyCommand) AfterApply() error {
	_, err := s.format()
	return cmp.Or(err,
		checkCount("k", s.K, limits.Centroids),
		checkCount("max-iterations", s.MaxIterations, limits.Iterations),
		s.Input.check())
}

func (s *simplifyCommand) format() (cloudfile.Format, error) {
	return outputFormat(s.Output, s.Format, cloudfile.PCD, cloudfile.PLY, cloudfile.CSV)
}

func (s *simplifyCommand) Run(c *console) error {
	if err := checkOutput(s.Output, s.File); err != nil {
		return err
	}
	in, err := s.Input.load(c, s.File)
	if err != nil {
		return err
	}
	if in.Len() == 0 {
		return fmt.Errorf("%s has no points to simplify", in.name)
	}
	x, err := c.index(in.Cloud)
	if err != nil {
		return err
	}
	var iterations atomic.Int64
	stop := c.watch("k-means iterations", &iterations, unknownTotal, progressbar.OptionShowCount())
	result, err := x.simplify(s.K, kmeans.Options{MaxIterations: s.MaxIterations, Seed: s.Seed, Workers: runtime.GOMAXPROCS(0), Progress: &iterations})
	stop()
	if err != nil {
		return err
	}
	if err := c.write(s.Output, zipped(s.Output, func(w io.Writer) error { return s.encode(w, in.Cloud, result.rows) })); err != nil {
		return err
	}
	ending := "stopped"
	if result.converged {
		ending = "converged"
	}
	fmt.Fprintf(c.err, "unis: %d points to %d centroids; %s at iteration %d\n", in.Len(), len(result.rows), ending, result.iterations)
	return nil
}

// encode writes the centroids of a cloud.
func (s *simplifyCommand) encode(w io.Writer, cloud *cloudfile.Cloud, rows [][]float64) error {
	format, err := s.format()
	if err != nil {
		return err
	}
	columns := append(coordinateColumns(format, cloud, slices.Values(rows)), cloudfile.Column{Name: "count", Type: cloudfile.Uint32})
	return cloudfile.Write(w, format, columns, len(rows), slices.Values(rows))
}
