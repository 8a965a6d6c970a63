package cloudfile

import (
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strings"
)

// The Porto taxi table has a row for each trip, whose column POLYLINE lists these pairs.
var portoNames = []string{"longitude", "latitude"}

// portoHeader returns how a line is split and where it has POLYLINE, or -1.
func portoHeader(text string) (s separator, names []string, polyline int) {
	for _, s = range []separator{',', ';', '\t', '|'} {
		names = s.split(nil, text)
		if polyline = slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, "POLYLINE") }); polyline >= 0 {
			break
		}
	}
	return s, names, polyline
}

// isPorto reports whether one of the first lines is a header with POLYLINE. If the table has
// coordinates of its own, or the user asks for other columns, it is ordinary text.
func isPorto(head string, wanted []string) bool {
	const linesToTry = 5
	tried := 0
	for text := range strings.FieldsFuncSeq(head, isLineEnd) {
		if _, names, polyline := portoHeader(text); polyline >= 0 {
			_, err := FindColumns(portoNames, wanted)
			return err == nil && !namesColumns(names, nil)
		}
		if tried++; tried == linesToTry {
			break
		}
	}
	return false
}

// parsePorto reads the positions of all trips, one after another.
func (p *parser) parsePorto() error {
	p.cloud.Format = "Porto taxi trips"
	columns, err := p.chooseFields(portoNames, scalarFields)
	if err != nil {
		return err
	}
	t, polyline := &table{numberReader: numberReader{input: p.input}}, -1
	for t.named = true; polyline < 0; t.separator, t.names, polyline = portoHeader(t.model.text) {
		if t.model, err = t.readLine(); err != nil {
			return p.errorf("cannot read its header: %w", err)
		}
	}
	for {
		l, fields, err := t.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		trip, ok := parsePolyline(fields[polyline])
		if !ok {
			return p.errorAt(l, "POLYLINE is %s, not a list of [longitude, latitude] pairs", excerpt(fields[polyline]))
		}
		for _, position := range trip {
			if err := p.addChosen(position, columns); err != nil {
				return err
			}
		}
	}
}

func parsePolyline(text string) (trip [][]float64, ok bool) {
	if text == "" {
		return nil, true
	}
	// The decoder would leave a null at 0.
	ok = !strings.Contains(text, "null") && json.Unmarshal([]byte(text), &trip) == nil
	return trip, ok && !slices.ContainsFunc(trip, func(position []float64) bool { return len(position) != len(portoNames) })
}
