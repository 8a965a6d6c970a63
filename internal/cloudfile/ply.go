package cloudfile

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
)

// parsePLY reads the vertices of a Stanford polygon file. It walks the other
// elements too, because only the file's length shows that the header fits it.
func (p *parser) parsePLY() error {
	h, err := p.readPLYHeader()
	if err != nil {
		return err
	}
	p.cloud.Format = "PLY " + h.encoding
	vertices := slices.IndexFunc(h.elements, func(e plyElement) bool { return e.name == "vertex" })
	if vertices < 0 {
		return p.errorf("the PLY header has no vertex element")
	}
	vertex := h.elements[vertices]
	columns, err := p.chooseFields(vertex.names, func(i int) bool { return !vertex.properties[i].isList() })
	if err != nil {
		return err
	}
	rows := plyRows{plyHeader: h, numberReader: numberReader{input: p.input}}
	for i, e := range h.elements {
		if i == vertices {
			err = rows.readAll(e, columns, p.add)
		} else {
			err = rows.readAll(e, nil, func([]float64) error { return nil })
		}
		if err != nil {
			return err
		}
	}
	if h.order != nil {
		return p.expectPadding()
	}
	return cmp.Or(p.expectEnd(), rows.finish(blanks))
}

// plyRows reads the rows that follow a PLY header.
type plyRows struct {
	*plyHeader
	numberReader
}

// readAll hands the chosen columns of each of an element's rows to use.
func (r *plyRows) readAll(e plyElement, columns []int, use func([]float64) error) error {
	if len(e.properties) == 0 {
		return nil // Such rows take no room, however many there are.
	}
	readRow := r.readText
	if r.order != nil {
		readRow = r.readBinary
	}
	values := make([]float64, len(columns))
	for row := range e.rows {
		err := readRow(values, e, columns)
		if errors.Is(err, io.EOF) {
			return r.cutShort(r.order == nil, row, e.rows, excerpt(e.name)+" rows")
		} else if err != nil {
			return err
		}
		if err := use(values); err != nil {
			return err
		}
	}
	return nil
}

func (r *plyRows) readText(values []float64, e plyElement, columns []int) error {
	l, words, err := r.readWords()
	if err != nil {
		return err
	}
	var places [maxDims]int // A list moves the properties after it.
	width := 0
	for i, property := range e.properties {
		if axis := slices.Index(columns, i); axis >= 0 {
			places[axis] = width
		}
		if property.isList() && width < len(words) {
			length, err := strconv.ParseUint(words[width], 10, 31)
			if err != nil {
				return r.errorAt(l, "%s in column %d is not the length of a list", excerpt(words[width]), width+1)
			}
			width += int(length)
		}
		width++
	}
	if len(words) != width {
		return r.wrongWidth(l, len(words), width, "the header announces")
	}
	return r.read(values, l, words, places[:len(columns)])
}

func (r *plyRows) readBinary(values []float64, e plyElement, columns []int) error {
	for i, property := range e.properties {
		if property.isList() {
			if err := r.skipList(e, property); err != nil {
				return err
			}
			continue
		}
		b, err := r.take(property.value.size)
		if err != nil {
			return err
		}
		if axis := slices.Index(columns, i); axis >= 0 {
			values[axis] = property.value.decode(b, r.order)
		}
	}
	return nil
}

func (r *plyRows) skipList(e plyElement, list plyProperty) error {
	b, err := r.take(list.length.size)
	if err != nil {
		return err
	}
	length := list.length.decode(b, r.order)
	if length < 0 || length > math.MaxInt32 {
		return r.errorf("a list in element %s has length %.0f, so the data is damaged", excerpt(e.name), length)
	}
	return r.skip(int(length) * list.value.size)
}
