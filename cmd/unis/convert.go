package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap/mapfile"
	"github.com/unis/unis/internal/livemap/prior"
)

// savedMap is the format of the node's own maps.
const savedMap cloudfile.Format = "unis"

type convertCommand struct {
	File      string     `arg:"" help:"A file of points."`
	Out       string     `arg:"" optional:"" help:"The file to write: .pcd, .ply, .csv or .unis for a saved map, with .gz after it to compress."`
	Output    string     `short:"o" placeholder:"OUT" help:"Another way to name that file."`
	Format    string     `placeholder:"pcd|ply|csv|unis" help:"The format to write, whatever the name of the output."`
	Frame     string     `placeholder:"NAME" help:"The frame that a saved map is in. Without one, the node takes it to be in its own."`
	MaxPoints int        `default:"2000000" placeholder:"N" help:"The node's max_points, which the walls of a map.yaml must fit. By default, ${default}."`
	Input     inputFlags `embed:""`
}

func (*convertCommand) Help() string {
	return `Writes the coordinates of the finite points, in the file's order, and leaves out other fields such as colour. A saved map holds what the node would make of a prior map. An existing output file is replaced only once the new one is whole.

Examples:

	unis convert 000000.bin scan.pcd
	unis convert trajectory.txt - | head
	unis convert site.npy site.unis --frame map`
}

func (v *convertCommand) output() string { return cmp.Or(v.Out, v.Output) }

func (v *convertCommand) format() (cloudfile.Format, error) {
	return outputFormat(v.output(), v.Format, cloudfile.PCD, cloudfile.PLY, cloudfile.CSV, savedMap)
}

func (v *convertCommand) AfterApply() error {
	format, err := v.format()
	switch {
	case v.output() == "":
		return errors.New("name the output, or give - for standard output")
	case v.Out != "" && v.Output != "":
		return errors.New("name the output only once")
	case err == nil && v.Frame != "" && format != savedMap:
		return errors.New("--frame goes only with a saved map")
	case len(v.Frame) > limits.NameBytes:
		return fmt.Errorf("--frame must be at most %d bytes long", limits.NameBytes)
	}
	return cmp.Or(err, checkCount("max-points", v.MaxPoints, limits.MapPoints), v.Input.check())
}

func (v *convertCommand) Run(c *console) error {
	if err := checkOutput(v.output(), v.File); err != nil {
		return err
	}
	in, err := v.Input.load(c, v.File)
	if err != nil {
		return err
	}
	fill, points, err := v.encoder(in)
	if err != nil {
		return fmt.Errorf("%s: %w", in.name, err)
	}
	stop := func() {}
	if v.output() != standardStream {
		stop = c.watch("writing", new(atomic.Int64), unknownTotal)
	}
	err = c.write(v.output(), zipped(v.output(), fill))
	if stop(); err == nil {
		fmt.Fprintf(c.err, "unis: wrote %d points\n", points)
	}
	return err
}

// encoder returns what writes the output, and how many points that will hold.
func (v *convertCommand) encoder(in *source) (fill func(io.Writer) error, points int, err error) {
	format, err := v.format()
	if err != nil {
		return nil, 0, err
	}
	if format != savedMap {
		rows := slices.Chunk(in.Coords, in.Dims())
		return func(w io.Writer) error {
			return cloudfile.Write(w, format, coordinateColumns(format, in.Cloud, rows), in.Len(), rows)
		}, in.Len(), nil
	}
	m := in.saved // A saved map keeps its ages and its fixes.
	if m == nil || len(v.Input.Columns) > 0 {
		if m, err = prior.Convert(in.Cloud, v.MaxPoints); err != nil {
			return nil, 0, err
		}
	}
	m.Frame = cmp.Or(v.Frame, m.Frame)
	return func(w io.Writer) error { return mapfile.Write(w, m) }, len(m.Points), nil
}
