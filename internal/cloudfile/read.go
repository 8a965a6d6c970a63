package cloudfile

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/unis/unis/internal/limits"
)

// Options say how to read a file. The zero value suits most files.
type Options struct {
	// Columns are the 2 to 4 columns, fields or properties to read, by name or
	// by number from 1. If there are none, the reader looks for x, y and z.
	Columns []string
	// Like is the [Cloud.Names] of a cloud that this one must match. Without
	// Columns, the columns of those names are read if the file has them all, and
	// a table without a header gives up to as many columns.
	Like []string
	// KeepAll keeps the points that are not finite too, for callers to whom a
	// point's position in the file matters.
	KeepAll bool
}

// wanted returns the columns to read from a file that has the given ones, or nil to leave it to their names.
func (o Options) wanted(names []string) []string {
	if len(o.Columns) > 0 {
		return o.Columns
	}
	if _, err := FindColumns(names, o.Like); err != nil || slices.ContainsFunc(o.Like, isNumber) {
		return nil
	}
	return o.Like
}

// ReadFile reads the points of a file.
func ReadFile(path string, o Options) (*Cloud, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return Read(f, path, o)
}

// Read reads points from r. The name stands for it in errors and notes.
func Read(r io.Reader, name string, o Options) (*Cloud, error) {
	content, err := Unpack(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return ReadUnpacked(content, name, o)
}

// ReadUnpacked is [Read] for a caller that has called [Unpack] to peek at the content.
func ReadUnpacked(content Content, name string, o Options) (*Cloud, error) {
	if n := len(o.Columns); n > 0 && (n < minDims || n > maxDims) {
		return nil, fmt.Errorf("%s: choose %d to %d columns, not %d", name, minDims, maxDims, n)
	}
	p := &parser{input: newInput(content, name), options: o}
	if err := p.parse(); err != nil {
		return nil, err
	}
	p.cloud.Notes = p.notes
	return &p.cloud, nil
}

// parser gathers a cloud from an input, whatever its format.
type parser struct {
	*input
	options Options
	cloud   Cloud
}

func (p *parser) parse() error {
	switch head := p.head(); {
	case isPLY(head):
		return p.parsePLY()
	case isPCD(head):
		return p.parsePCD()
	default:
		return p.parseText()
	}
}

// count returns the number of points met so far.
func (p *parser) count() int { return p.cloud.Len() + p.cloud.Skipped }

// add appends a point to the cloud, or counts it as skipped.
func (p *parser) add(point []float64) error {
	if !p.options.KeepAll && slices.ContainsFunc(point, notFinite) {
		p.cloud.Skipped++
		return nil
	}
	held := len(p.cloud.Coords)
	if held >= limits.FilePoints*len(point) {
		return p.errorf("holds more than %d points, which is the limit", limits.FilePoints)
	}
	if cap(p.cloud.Coords)-held < len(point) {
		p.cloud.Coords = slices.Grow(p.cloud.Coords, held) // Doubling copies less than append's quarters.
	}
	p.cloud.Coords = append(p.cloud.Coords, point...)
	return nil
}

func notFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
