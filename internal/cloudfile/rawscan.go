package cloudfile

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
)

// isRawScan reports whether a file is a lidar scan as KITTI stores it. That has no header, so
// it is the one format that the name must tell.
func isRawScan(name, head string) bool {
	isBinary := func(r rune) bool { return r < '\t' || r > '\r' && r < ' ' && r != '\x1a' || r == '\uFFFD' }
	return hasExtension(name, ".bin") && strings.ContainsFunc(head, isBinary)
}

// hasExtension allows for any case, and for .gz after the extension.
func hasExtension(name, extension string) bool {
	return strings.HasSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), extension)
}

// parseRawScan reads four little-endian float32 to a point, or five in nuScenes' .pcd.bin. Many
// other files are named .bin too, so it refuses any value that no lidar gives.
func (p *parser) parseRawScan() error {
	names, dataset := []string{"x", "y", "z", "intensity"}, "KITTI"
	if hasExtension(p.name, ".pcd.bin") {
		names, dataset = append(names, "ring"), "nuScenes"
	}
	p.cloud.Format = dataset + " scan"
	columns, err := p.chooseFields(names, scalarFields)
	if err != nil {
		return err
	}
	row := make([]float64, len(names))
	for {
		record, err := p.take(4 * len(row))
		switch {
		case errors.Is(err, io.EOF) && p.r.Buffered() == 0:
			return nil
		case errors.Is(err, io.EOF):
			return p.errorf("cut short, or not a %s scan: its size is not a multiple of %d bytes", dataset, 4*len(row))
		case err != nil:
			return err
		}
		for i := range row {
			row[i] = scalar{'F', 4}.decode(record[4*i:], binary.LittleEndian)
		}
		if slices.ContainsFunc(row, isNoMeasurement) || row[3] < 0 {
			return p.errorf("not a %s scan, which has %s as float32: point %d would be %.4g",
				dataset, strings.Join(names, ", "), p.count()+1, row)
		}
		if err := p.addChosen(row, columns); err != nil {
			return err
		}
	}
}

// isNoMeasurement is true of most bytes that were not written as float32.
func isNoMeasurement(v float64) bool {
	size := math.Abs(v)
	return size > 1e5 && !math.IsInf(v, 0) || size > 0 && size < 1e-20
}
