package main

import (
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/unis/unis/internal/cloudfile"
)

// outputFormat returns which of the known formats the --format flag, or else the output's name, asks for.
func outputFormat(path, flag string, known ...cloudfile.Format) (cloudfile.Format, error) {
	name := strings.TrimPrefix(filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz")), ".")
	if path == standardStream {
		name = string(cloudfile.CSV)
	}
	list := func(prefix string) string {
		var names []string
		for _, format := range known {
			names = append(names, prefix+string(format))
		}
		return strings.Join(names[:len(names)-1], ", ") + " or " + names[len(names)-1]
	}
	switch format := cloudfile.Format(cmp.Or(strings.ToLower(flag), name)); {
	case slices.Contains(known, format):
		return format, nil
	case flag != "":
		return "", fmt.Errorf("--format must be %s, not %q", list(""), flag)
	}
	return "", fmt.Errorf("the name %q does not tell the format: end it in %s, or give --format", path, list("."))
}

// zipped compresses what fill writes if path ends in .gz.
func zipped(path string, fill func(io.Writer) error) func(io.Writer) error {
	if !strings.EqualFold(filepath.Ext(path), ".gz") {
		return fill
	}
	return func(w io.Writer) error {
		packer := gzip.NewWriter(w)
		return errors.Join(fill(packer), packer.Close())
	}
}

// coordinateColumns describes the first columns of rows that lie within a cloud.
func coordinateColumns(format cloudfile.Format, cloud *cloudfile.Cloud, rows iter.Seq[[]float64]) (columns []cloudfile.Column) {
	kind := cloudfile.Float64
	if format != cloudfile.CSV && fitsFloat32(cloud, rows) {
		kind = cloudfile.Float32
	}
	for _, name := range axisNames[:cloud.Dims()] {
		columns = append(columns, cloudfile.Column{Name: name, Type: kind})
	}
	return columns
}

// fitsFloat32 reports whether rows may be written as float32, which is all
// that PCL's own point types read. No coordinate may move by more than a
// millionth of the cloud's extent, or a tenth of a millimetre. Two columns are
// often degrees, and of no use to PCL, so they always keep their digits.
func fitsFloat32(cloud *cloudfile.Cloud, rows iter.Seq[[]float64]) bool {
	lo, hi := cloud.Bounds()
	for row := range rows {
		for axis := range lo {
			if math.Abs(float64(float32(row[axis]))-row[axis]) > min(1e-6*(hi[axis]-lo[axis])+1e-7, 1e-4) {
				return false
			}
		}
	}
	return cloud.Dims() > 2
}
