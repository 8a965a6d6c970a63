package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"

	"github.com/schollz/progressbar/v3"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/livemap/mapfile"
)

// bytesPerPoint is about the least memory that a point takes with its tree. A file that
// cannot have that is refused before it starves other programs, such as the node.
const bytesPerPoint = 80

// read reads a file of any format and passes on the reader's notes. The flag is
// the one by which the user can choose this file's columns.
func (c *console) read(path string, o cloudfile.Options, flag string) (*source, error) {
	r, name, size := &countingReader{Reader: c.in}, "standard input", int64(unknownTotal)
	if path != standardStream {
		file, err := openFile(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
		if info, err := file.Stat(); err == nil && info.Size() > 0 {
			size = info.Size()
		}
		r.Reader, name = file, path
	}
	o.Memory, o.BytesPerPoint = c.memory, bytesPerPoint
	stop := func() {}
	if !isTerminal(r.Reader) { // Someone may be typing the points.
		stop = c.watch("reading "+filepath.Base(name), &r.bytes, size, progressbar.OptionShowBytes(true))
	}
	s, err := readSource(r, name, o)
	stop()
	if errors.Is(err, cloudfile.ErrColumns) {
		return nil, fmt.Errorf("%w with %s", err, flag)
	} else if err != nil {
		return nil, err
	}
	if c.memory > 0 {
		c.memory = max(c.memory-int64(s.Len())*bytesPerPoint, 1)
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
	// A saved point takes at least 18 bytes.
	affordable := &io.LimitedReader{R: content, N: cmp.Or(o.Memory, math.MaxInt64) / o.BytesPerPoint * 18}
	saved, err := mapfile.Read(affordable)
	if err != nil && affordable.N == 0 {
		return nil, fmt.Errorf("%s: %w, which is %d MB", name, cloudfile.ErrMemory, o.Memory/1e6)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	cloud, err := cloudOfMap(saved, o.Columns)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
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
