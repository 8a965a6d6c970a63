package cloudfile

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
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
	indexed := t.skipPandasHeader()
	columns, err := FindColumns(t.names, wanted)
	var absent *noColumnError
	if len(wanted) > 0 || !errors.As(err, &absent) {
		return columns, err
	}
	sample := t.sample()
	if indexed {
		sample[0] = column{}
	}
	if !t.named {
		return guessColumns(sample, dims)
	}
	run := firstNumericRun(sample)
	if len(run) > dims || slices.ContainsFunc(pick(t.names, run), notCoordinateName.MatchString) {
		return nil, err
	}
	if len(run) == len(t.names) {
		t.notef("line %d: no column is named x or y, so all were taken in their order", t.model.number)
	}
	if columns, _ = guessColumns(sample, dims); columns == nil {
		return nil, err
	}
	return columns, nil
}

// notCoordinateName matches the names of times and counters. That of pandas' index is empty.
var notCoordinateName = regexp.MustCompile(`(?i)^$|time|stamp|date|(^|[^\pL])(t|ts|n?secs?|id|idx|index|seq|n[or]?|num|number|frame|unnamed)($|[^\pL])`)

// sample returns the columns of the first rows.
func (t *table) sample() []column {
	columns := make([]column, len(t.names))
	for _, l := range t.ahead {
		if fields := t.separator.split(nil, l.text); !l.isComment() && len(fields) >= len(columns) {
			for c := range columns {
				if n, ok := parseNumber(fields[c]); ok {
					columns[c].add(n.value, n.mark != 0)
				}
			}
		}
	}
	return columns
}

// skipPandasHeader drops the line 0, 1, 2 with which pandas heads columns that have no names,
// and reports whether an empty cell before it stands above the rows' numbers. Without that
// cell, the line is a header only above a row in which every value has a decimal mark.
func (t *table) skipPandasHeader() (indexed bool) {
	if t.named || len(t.ahead) < 2 {
		return false
	}
	first, second := trimEmpty(t.separator.split(nil, t.ahead[0].text)), trimEmpty(t.separator.split(nil, t.ahead[1].text))
	if len(first) < minDims || len(second) < minDims {
		return false
	}
	if indexed = first[0] == "" && second[0] != ""; indexed {
		first = first[1:]
	}
	switch {
	case !slices.Equal(first, append([]string{"0"}, columnNumbers(len(first)-1)...)):
		return false
	case indexed:
		t.ahead = t.ahead[1:]
	case !slices.ContainsFunc(second, func(field string) bool { return !strings.ContainsAny(field, ".,") }):
		t.noteSkipped(t.ahead[0])
		t.ahead = t.ahead[1:]
	case strings.Contains(t.ahead[1].text, "."):
		t.notef("line %d: took this as a point, though it may be the columns' numbers", t.ahead[0].number)
	}
	return indexed
}
