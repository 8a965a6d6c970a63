package cloudfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/unis/unis/internal/limits"
)

// table reads delimited text row by row, once it has learnt the layout from the first lines.
type table struct {
	numberReader
	layout
	ahead   []line // These rows were read to learn the layout.
	fields  []string
	rows    int
	skipped int
}

// The layout is learnt from this many lines, or fewer if they are long.
const (
	sampleLines = 500
	sampleBytes = 1 << 20
)

// openTable finds the table in the input. The wanted columns, if there are any,
// help to tell its header from a title.
func openTable(in *input, wanted []string) (*table, error) {
	if strings.Contains(in.head(), "\x00") {
		return nil, in.errorf("holds binary data in no format that can be read; a KITTI scan's name must end in .bin")
	}
	t := &table{numberReader: numberReader{input: in}}
	sample, err := t.readSample()
	if err != nil {
		return nil, err
	}
	if t.layout, t.ahead, err = findLayout(sample, wanted); err != nil {
		return nil, in.errorf("%w", err)
	}
	for _, l := range t.doubtful {
		t.noteSkipped(l)
	}
	return t, nil
}

// noteSkipped tells the user of a line that was skipped though it might hold a point.
func (t *table) noteSkipped(l line) {
	const mostNotes = 3
	if t.skipped++; t.skipped <= mostNotes {
		t.notef("line %d: skipped %s, which does not seem to be a point", l.number, excerpt(l.text))
	} else if t.skipped == mostNotes+1 {
		t.notef("line %d: skipped this line too, and will report no more", l.number)
	}
}

// readSample reads the first lines that are not empty. It keeps the comments,
// since one may be the header, but only the last few of a long run at the top.
func (t *table) readSample() ([]line, error) {
	var sample []line
	for size, rows := 0, 0; rows < sampleLines && len(sample) < 2*sampleLines && size < sampleBytes; {
		l, err := t.readRecord()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if !l.isComment() {
			rows++
		} else if rows == 0 && len(sample) == sampleLines {
			size, sample = size-len(sample[0].text), sample[1:]
		}
		size, sample = size+len(l.text), append(sample, l)
	}
	return sample, nil
}

// readRecord returns the next line that is not empty, joined with those that a quoted field runs over.
func (t *table) readRecord() (line, error) {
	l, err := t.readLine()
	for err == nil && isEmptyRow(l.text) {
		l, err = t.readLine()
	}
	if err != nil || l.isComment() {
		return l, err
	}
	const mostLines = 100 // The bound keeps a stray quote from swallowing the file.
	for joined := 0; endsInsideQuotes(l.text); joined++ {
		more, err := t.readLine()
		if errors.Is(err, io.EOF) || joined == mostLines || len(l.text) > limits.LineBytes {
			return l, t.errorAt(l, "a quote is never closed, so the file is cut short or damaged")
		} else if err != nil {
			return l, err
		}
		if _, isRow := guessSeparator(more.text); isRow && !strings.Contains(more.text, `"`) {
			return l, t.errorAt(l, "a quote is still open on line %d, which looks like a row of its own", more.number)
		}
		l.text, l.ended = l.text+" "+more.text, more.ended
	}
	l.text = dropRemark(l.text)
	return l, nil
}

// next returns the next row and its fields, which stay valid until the next
// call. It returns io.EOF after the last row.
func (t *table) next() (line, []string, error) {
	l, err := t.nextRecord()
	if errors.Is(err, io.EOF) {
		return l, nil, t.end()
	} else if err != nil {
		return l, nil, err
	}
	t.fields = t.separator.split(t.fields[:0], l.text)
	width := len(t.names)
	if len(t.fields) < width || len(trimEmpty(t.fields)) > width {
		return l, nil, t.wrongWidth(l, len(t.fields), width, fmt.Sprintf("by line %d a row has", t.model.number))
	}
	t.rows++
	return l, t.fields, nil
}

// nextRecord passes over comments, a spreadsheet's totals, and the copies of the
// header that joining files leaves.
func (t *table) nextRecord() (l line, err error) {
	for {
		if len(t.ahead) > 0 {
			l, t.ahead = t.ahead[0], t.ahead[1:]
		} else if l, err = t.readRecord(); err != nil {
			return l, err
		}
		switch isComment := l.isComment(); {
		case isComment && t.mayBeLabelled(l), t.isTotal(l):
			t.noteSkipped(l)
		case !isComment && (!t.named || l.text != t.model.text):
			return l, nil
		}
	}
}

func (t *table) isTotal(l line) bool {
	label, _, _ := t.separator.cutField(l.text)
	return !startsLikeNumber(label) && slices.Contains([]string{"total", "totals", "grand total", "sum", "summe", "gesamt"}, plainName(label))
}

// end makes the checks that need the whole table, and returns io.EOF if they pass.
func (t *table) end() error {
	if announced, ok := parseCount(strings.TrimSpace(t.count.text)); ok && announced != t.rows {
		return t.errorAt(t.count, "this announces %d points, but %d follow; if it is a title, put # before it", announced, t.rows)
	}
	return cmp.Or(t.finish(t.separator), io.EOF)
}

// trimEmpty drops the empty fields that separators at the end of a line make.
func trimEmpty(fields []string) []string {
	for i, field := range slices.Backward(fields) {
		if field != "" {
			return fields[:i+1]
		}
	}
	return nil
}
