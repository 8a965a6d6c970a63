package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/livemap/mapfile"
	"github.com/unis/unis/spatial"
)

// standardStream is the file name of standard input and output.
const standardStream = "-"

// inputFlags are the flags of every command that indexes files.
type inputFlags struct {
	Columns []string `placeholder:"X,Y,Z" help:"The 2 to 4 columns or fields that hold the coordinates, by name or by number from 1. By default, those named x, y and z, or else the first numeric ones."`
}

// check checks the flags, and that standard input is not asked for twice.
func (f inputFlags) check(paths ...string) error {
	if first := slices.Index(paths, standardStream); first >= 0 && slices.Contains(paths[first+1:], standardStream) {
		return errors.New("standard input (-) can be read only once")
	}
	return checkColumns("columns", f.Columns)
}

func checkColumns(flag string, columns []string) error {
	if n := len(columns); n == 1 || n > 4 {
		return fmt.Errorf("--%s must list 2 to 4 columns, not %d", flag, n)
	}
	return nil
}

// source is the points of a file.
type source struct {
	*cloudfile.Cloud
	name string
	// saved is the rest of a saved map, and nil for any other file.
	saved *mapfile.Map
}

// load reads the points of a file, and leaves out those that no tree can hold.
func (f inputFlags) load(c *console, path string) (*source, error) {
	s, err := c.read(path, cloudfile.Options{Columns: f.Columns}, "--columns")
	if err != nil {
		return nil, err
	}
	if dropFarPoints(s.Cloud); s.Skipped > 0 {
		c.notef("%s: skipped %d of %d points, in which a coordinate is missing, not finite or beyond %g",
			s.name, s.Skipped, s.Skipped+s.Len(), float64(farthest))
	}
	return s, nil
}

// loadAll reads several files as one cloud.
func (f inputFlags) loadAll(c *console, paths []string) (*cloudfile.Cloud, error) {
	all, err := f.load(c, paths[0])
	if err != nil {
		return nil, err
	}
	for _, path := range paths[1:] {
		s, err := f.load(c, path)
		if err != nil {
			return nil, err
		}
		if s.Dims() != all.Dims() {
			return nil, fmt.Errorf("%s has %d coordinates to a point, but %s has %d; choose with --columns", s.name, s.Dims(), all.name, all.Dims())
		}
		all.Coords = append(all.Coords, s.Coords...)
	}
	return all.Cloud, nil
}

// read reads a file of any format and passes on the reader's notes. The flag is
// the one by which the user can choose this file's columns.
func (c *console) read(path string, o cloudfile.Options, flag string) (*source, error) {
	r, name := c.in, "standard input"
	if path != standardStream {
		file, err := openFile(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
		r, name = file, path
	}
	s, err := readSource(r, name, o)
	if errors.Is(err, cloudfile.ErrColumns) {
		return nil, fmt.Errorf("%w with %s", err, flag)
	} else if err != nil {
		return nil, err
	}
	for _, note := range s.Notes {
		c.notef("%s", note)
	}
	return s, nil
}

func openFile(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; name the files in it", path)
	}
	return os.Open(path)
}

func readSource(r io.Reader, name string, o cloudfile.Options) (*source, error) {
	content, err := cloudfile.Unpack(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if magic, _ := content.Peek(len(mapfile.Magic)); string(magic) != mapfile.Magic {
		cloud, err := cloudfile.ReadUnpacked(content, name, o)
		return &source{Cloud: cloud, name: name}, err
	}
	saved, err := mapfile.Read(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	cloud, err := cloudOfMap(saved, o.Columns)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	saved.Points = nil
	return &source{cloud, name, saved}, nil
}

// cloudOfMap returns the chosen axes of a saved map's points, in the map's frame.
func cloudOfMap(m *mapfile.Map, columns []string) (*cloudfile.Cloud, error) {
	names := axisNames[:3]
	axes, err := cloudfile.FindColumns(names, columns)
	if err != nil {
		return nil, err
	}
	cloud := &cloudfile.Cloud{Format: "saved map", Coords: make([]float64, 0, len(axes)*len(m.Points))}
	for _, axis := range axes {
		cloud.Names = append(cloud.Names, names[axis])
	}
	origin := [...]float64{m.Origin.X, m.Origin.Y, m.Origin.Z}
	for _, p := range m.Points {
		for _, axis := range axes {
			cloud.Coords = append(cloud.Coords, origin[axis]+float64(p.Offset[axis]))
		}
	}
	return cloud, nil
}

// farthest is the largest coordinate that stays within the tree's range whatever origin is subtracted.
const farthest = spatial.MaxCoordinate / 10

// inRange is false for a point that is too far out or not finite.
func inRange(point []float64) bool {
	return !slices.ContainsFunc(point, func(v float64) bool { return math.IsNaN(v) || math.Abs(v) > farthest })
}

// dropFarPoints removes what some programs write for a missing point, such as the largest float32.
func dropFarPoints(c *cloudfile.Cloud) {
	if inRange(c.Coords) {
		return
	}
	kept := c.Coords[:0]
	for point := range slices.Chunk(c.Coords, c.Dims()) {
		if inRange(point) {
			kept = append(kept, point...)
		} else {
			c.Skipped++
		}
	}
	c.Coords = kept
}

// axisNames are what the output calls the coordinates.
var axisNames = []string{"x", "y", "z", "w"}

// formatPoint returns a point as --at takes it.
func formatPoint(point []float64) string {
	return strings.TrimSuffix(string(appendFields(nil, point)), ",")
}

// appendFields appends each value and a comma.
func appendFields(b []byte, values []float64) []byte {
	for _, v := range values {
		b = append(cloudfile.AppendNumber(b, v), ',')
	}
	return b
}
