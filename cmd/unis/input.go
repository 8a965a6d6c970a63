package main

import (
	"errors"
	"fmt"
	"math"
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
	Columns []string `placeholder:"X,Y,Z" help:"The 2 to 4 columns or fields that hold the coordinates, by name or by number from 1. By default, those named x, y and z, or those of a known layout."`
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
	// saved is the whole of a saved map, and nil for any other file.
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
