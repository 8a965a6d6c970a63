package main

import (
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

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
	name := strings.TrimPrefix(filepath.Ext(strings.TrimSuffix(strings.ToLower(s.Output), ".gz")), ".")
	if s.Output == standardStream {
		name = string(cloudfile.CSV)
	}
	format := cloudfile.Format(cmp.Or(strings.ToLower(s.Format), name))
	switch {
	case slices.Contains([]cloudfile.Format{cloudfile.PCD, cloudfile.PLY, cloudfile.CSV}, format):
		return format, nil
	case s.Format != "":
		return "", fmt.Errorf("--format must be pcd, ply or csv, not %q", s.Format)
	}
	return "", fmt.Errorf("the name %q does not tell the format: end it in .pcd, .ply or .csv, or give --format", s.Output)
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
	x, err := newIndex(in.Cloud)
	if err != nil {
		return err
	}
	result, err := x.simplify(s.K, kmeans.Options{MaxIterations: s.MaxIterations, Seed: s.Seed, Workers: runtime.GOMAXPROCS(0)})
	if err != nil {
		return err
	}
	if err := c.write(s.Output, func(w io.Writer) error { return s.encode(w, in.Cloud, result.rows) }); err != nil {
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
	kind := cloudfile.Float64
	if format != cloudfile.CSV && fitsFloat32(cloud, rows) {
		kind = cloudfile.Float32
	}
	var columns []cloudfile.Column
	for _, name := range axisNames[:cloud.Dims()] {
		columns = append(columns, cloudfile.Column{Name: name, Type: kind})
	}
	columns = append(columns, cloudfile.Column{Name: "count", Type: cloudfile.Uint32})
	if !strings.EqualFold(filepath.Ext(s.Output), ".gz") {
		return cloudfile.Write(w, format, columns, len(rows), slices.Values(rows))
	}
	zipped := gzip.NewWriter(w)
	return errors.Join(cloudfile.Write(zipped, format, columns, len(rows), slices.Values(rows)), zipped.Close())
}

// fitsFloat32 reports whether centroids may be written as float32, which is all
// that PCL's own point types read. No coordinate may move by more than a
// millionth of the cloud's extent, or a tenth of a millimetre. Two columns are
// often degrees, and of no use to PCL, so they always keep their digits.
func fitsFloat32(cloud *cloudfile.Cloud, rows [][]float64) bool {
	lo, hi := cloud.Bounds()
	for axis := range lo {
		tolerance := min(1e-6*(hi[axis]-lo[axis])+1e-7, 1e-4)
		if slices.ContainsFunc(rows, func(row []float64) bool { return math.Abs(float64(float32(row[axis]))-row[axis]) > tolerance }) {
			return false
		}
	}
	return cloud.Dims() > 2
}
