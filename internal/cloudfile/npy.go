package cloudfile

import (
	"encoding/binary"
	"errors"
	"io"
	"strings"
)

const npyMagic = "\x93NUMPY"

func isNPY(head string) bool { return strings.HasPrefix(head, npyMagic) }

// npyArray is a NumPy array, seen as a table with a row for each point.
type npyArray struct {
	rows, rowBytes int
	fields         []npyField
	names          []string // These are nil unless it is a structured array.
	byColumn       bool     // It is in Fortran's order.
	data           []byte
}

type npyField struct {
	scalar
	order     binary.ByteOrder
	firstByte int
}

func (a *npyArray) at(row, column int) float64 {
	f := &a.fields[column]
	if a.byColumn {
		return f.decode(a.data[f.firstByte*a.rows+row*f.size:], f.order)
	}
	return f.decode(a.data[row*a.rowBytes+f.firstByte:], f.order)
}

// parseNPY reads what numpy.save writes: numbers whose last axis holds a point, or records with named fields.
func (p *parser) parseNPY() error {
	a, err := p.readNPYHeader()
	if errors.Is(err, io.EOF) {
		return p.errorf("cut short in its NumPy header")
	} else if err != nil {
		return err
	}
	if a.data, err = p.readBlock(a.rows * a.rowBytes); err != nil {
		return err
	}
	if got := len(a.data) / a.rowBytes; got < a.rows {
		return p.cutShort(false, got, a.rows, "points")
	}
	p.cloud.Format = "NumPy array"
	columns, err := p.chooseNPYColumns(a)
	if err != nil {
		return err
	}
	point := make([]float64, len(columns))
	for row := range a.rows {
		for axis, c := range columns {
			point[axis] = a.at(row, c)
		}
		if err := p.add(point); err != nil {
			return err
		}
	}
	return p.expectPadding()
}

func (p *parser) chooseNPYColumns(a *npyArray) (columns []int, err error) {
	if a.names != nil {
		return p.chooseFields(a.names, scalarFields)
	}
	names, dims := columnNumbers(len(a.fields)), max(len(p.options.Like), 3)
	if len(p.options.Columns) > 0 {
		return p.chooseFields(names, scalarFields)
	}
	sample := make([]column, len(names))
	for c := range sample {
		for row := range min(a.rows, sampleLines) {
			sample[c].add(a.at(row, c), a.fields[c].kind == 'F')
		}
	}
	switch {
	case firstNumericRun(sample) == nil && len(names) <= dims: // It is empty, or begins with missing points.
		columns = positions(names, func(string) bool { return true })
	case a.rows >= minDims && a.rows <= maxDims && len(names) > 8 && len(names) != 12:
		return nil, p.errorf("the array is %d by %d, so its points may be its columns: save its transpose, or %w", a.rows, len(names), ErrColumns)
	default:
		if columns, err = guessColumns(sample, dims); err != nil {
			return nil, p.errorf("%w", err)
		}
	}
	p.nameColumns(names, columns)
	return columns, nil
}
