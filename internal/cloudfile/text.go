package cloudfile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// parseText reads a table of points, one to a row.
func (p *parser) parseText() error {
	t, err := openTable(p.input, slices.Concat(p.options.Columns, p.options.Like))
	if err != nil {
		return err
	}
	p.cloud.Format = "text separated by " + separatorNames[t.separator]
	columns, err := t.chooseColumns(p.options.wanted(t.names), max(len(p.options.Like), 3))
	if err != nil {
		return p.errorAt(t.model, "%w", err)
	}
	p.nameColumns(t.names, columns)
	point := make([]float64, len(columns))
	for {
		l, fields, err := t.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := t.read(point, l, fields, columns); err != nil {
			return err
		}
		if err := p.add(point); err != nil {
			return err
		}
	}
}

// chooseColumns finds the coordinates by name where it can, and else takes up to
// dims columns by what the first rows hold.
func (t *table) chooseColumns(wanted []string, dims int) ([]int, error) {
	columns, err := FindColumns(t.names, wanted)
	var absent *noColumnError
	if len(wanted) > 0 || !errors.As(err, &absent) {
		return columns, err
	}
	rows := t.sampleValues()
	run := longestNumericRun(rows, len(t.names))
	switch {
	case len(run) < minDims, t.named && len(run) > dims:
		return nil, err
	case t.named:
		if len(run) == len(t.names) {
			t.notef("line %d: no column is named x or y, so all were taken in their order", t.model.number)
		}
		return run, nil
	case len(run) > dims && countsRows(rows, run[0]):
		return nil, fmt.Errorf("there is no header, and column %d may be a point's number or its x: %w", run[0]+1, ErrColumns)
	case isDefaultHeader(rows):
		t.notef("line %d: took this as a point, though it may be the columns' numbers", t.ahead[0].number)
	}
	return run[:min(len(run), dims)], nil
}

// sampleValues returns the first rows as numbers. Anything else is NaN.
func (t *table) sampleValues() [][]float64 {
	var rows [][]float64
	for _, l := range t.ahead {
		fields := t.separator.split(nil, l.text)
		if l.isComment() || len(fields) < len(t.names) {
			continue
		}
		row := make([]float64, len(t.names))
		for c := range row {
			row[c] = math.NaN()
			if n, ok := parseNumber(fields[c]); ok {
				row[c] = n.value
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// longestNumericRun returns the first longest run of adjacent columns that hold
// numbers. One number is enough, so that a damaged value is reported in its
// row and does not move the choice.
func longestNumericRun(rows [][]float64, width int) []int {
	var best, run []int
	for c := range width {
		if !slices.ContainsFunc(rows, func(row []float64) bool { return !notFinite(row[c]) }) {
			run = nil
		} else if run = append(run, c); len(run) > len(best) {
			best = run
		}
	}
	return best
}

// countsRows reports whether a column goes up by one from each row to the next.
func countsRows(rows [][]float64, column int) bool {
	for i, row := range rows {
		if row[column] != math.Trunc(rows[0][column])+float64(i) {
			return false
		}
	}
	return len(rows) >= 3
}

// isDefaultHeader reports whether the first row is 0, 1, 2 and so on, as pandas
// names columns, above a row that has fractions.
func isDefaultHeader(rows [][]float64) bool {
	for c, v := range rows[0] {
		if v != float64(c) {
			return false
		}
	}
	return len(rows) > 1 && slices.ContainsFunc(rows[1], func(v float64) bool { return v != math.Trunc(v) })
}
