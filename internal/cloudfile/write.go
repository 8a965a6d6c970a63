package cloudfile

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"math"
	"strings"
)

// Format is a kind of file that can be written.
type Format string

// The formats, by their usual extensions. PCD and PLY are written in binary.
const (
	PCD Format = "pcd"
	PLY Format = "ply"
	CSV Format = "csv"
)

// Type is how a column's values are stored in a binary file.
type Type uint8

// The types of columns. PCL's own point types hold Float32 coordinates, but
// only Float64 keeps those of a map.
const (
	Float32 Type = iota
	Float64
	Uint32
)

var storage = [...]struct {
	scalar
	plyName string
}{
	Float32: {scalar{'F', 4}, "float"},
	Float64: {scalar{'F', 8}, "double"},
	Uint32:  {scalar{'U', 4}, "uint"},
}

// Column describes a column to write. Its name must be one plain word.
type Column struct {
	Name string
	Type Type
}

// WritePCD writes n points as a PCD file of x, y and z, in float64 if wide is
// set and else in float32. It fails if there are not exactly n.
func WritePCD(w io.Writer, n int, points iter.Seq[[3]float64], wide bool) error {
	t := Float32
	if wide {
		t = Float64
	}
	return Write(w, PCD, []Column{{"x", t}, {"y", t}, {"z", t}}, n, func(yield func([]float64) bool) {
		var row [3]float64
		for row = range points {
			if !yield(row[:]) {
				return
			}
		}
	})
}

// Write writes n rows, each with a value for every column, and fails if there
// are not exactly n. It keeps no row, so rows may reuse one slice.
func Write(w io.Writer, format Format, columns []Column, n int, rows iter.Seq[[]float64]) error {
	header, appendRow := csvHeader(columns), appendCSVRow
	switch format {
	case PCD:
		header, appendRow = pcdHeaderText(columns, n), appendBinaryRow
	case PLY:
		header, appendRow = plyHeaderText(columns, n), appendBinaryRow
	case CSV:
	default:
		return fmt.Errorf("cannot write the format %q", format)
	}
	out := bufio.NewWriter(w)
	if _, err := out.WriteString(header); err != nil {
		return err
	}
	written := 0
	for row := range rows {
		if _, err := out.Write(appendRow(out.AvailableBuffer(), columns, row)); err != nil {
			return err
		}
		written++
	}
	if written != n {
		return fmt.Errorf("got %d points for a file of %d", written, n)
	}
	return out.Flush()
}

func csvHeader(columns []Column) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	return strings.Join(names, ",") + "\n"
}

func pcdHeaderText(columns []Column, points int) string {
	var names, sizes, kinds, counts []byte
	for _, c := range columns {
		names = fmt.Appendf(names, " %s", c.Name)
		sizes = fmt.Appendf(sizes, " %d", storage[c.Type].size)
		kinds = fmt.Appendf(kinds, " %c", storage[c.Type].kind)
		counts = append(counts, " 1"...)
	}
	return fmt.Sprintf(`# .PCD v0.7 - Point Cloud Data file format
VERSION 0.7
FIELDS%s
SIZE%s
TYPE%s
COUNT%s
WIDTH %d
HEIGHT 1
VIEWPOINT 0 0 0 1 0 0 0
POINTS %[5]d
DATA binary
`, names, sizes, kinds, counts, points)
}

func plyHeaderText(columns []Column, points int) string {
	header := fmt.Appendf(nil, "ply\nformat binary_little_endian 1.0\nelement vertex %d\n", points)
	for _, c := range columns {
		header = fmt.Appendf(header, "property %s %s\n", storage[c.Type].plyName, c.Name)
	}
	return string(header) + "end_header\n"
}

func appendBinaryRow(b []byte, columns []Column, row []float64) []byte {
	for i, c := range columns {
		switch c.Type {
		case Float32:
			b = binary.LittleEndian.AppendUint32(b, math.Float32bits(float32(row[i])))
		case Float64:
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(row[i]))
		case Uint32:
			b = binary.LittleEndian.AppendUint32(b, uint32(row[i]))
		}
	}
	return b
}

func appendCSVRow(b []byte, columns []Column, row []float64) []byte {
	for i, c := range columns {
		if c.Type == Float32 {
			b = AppendNumber(b, float64(float32(row[i])))
		} else {
			b = AppendNumber(b, row[i])
		}
		b = append(b, ',')
	}
	b[len(b)-1] = '\n'
	return b
}
