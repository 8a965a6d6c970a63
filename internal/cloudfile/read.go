package cloudfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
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
	// Each, if set, is given the points in place of [Cloud.Coords], so that a file need not
	// fit in memory. It must not keep the slice.
	Each func(point []float64)
	// MapsOnly refuses every format but PCD, PLY and map.yaml, with [ErrNotMap].
	MapsOnly bool
	// OpenImage opens the image that a map.yaml names. By default, a relative
	// path starts at the folder in the file's name.
	OpenImage func(path string) (*os.File, error)
	// Memory, if above 0, is how many bytes are at hand. A file that needs more is refused
	// with [ErrMemory]. Each point in the cloud counts as BytesPerPoint, which lets the
	// caller allow for what it will build from them.
	Memory, BytesPerPoint int64
}

// These errors are wrapped by those that [Options.MapsOnly] and [Options.Memory] cause.
var (
	ErrNotMap = errors.New("not a PCD file, a PLY file or a map.yaml")
	ErrMemory = errors.New("too large for the memory at hand")
)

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
	if o.OpenImage == nil {
		o.OpenImage = func(path string) (*os.File, error) { return openBeside(name, path) }
	}
	p := &parser{input: newInput(content, name), options: o}
	if err := p.parse(); err != nil {
		return nil, err
	}
	p.cloud.Notes = p.notes
	return &p.cloud, nil
}

// openBeside opens a regular file whose path, if relative, starts at the folder of another.
func openBeside(other, path string) (*os.File, error) {
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(other), path)
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file") // Opening a named pipe would wait for ever.
	}
	return os.Open(path)
}
