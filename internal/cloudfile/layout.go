package cloudfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// layout is how a table lies in a text file.
type layout struct {
	separator separator
	names     []string // These are the header's, or else the columns' numbers.
	named     bool
	model     line   // The header, or else a typical row, sets the number of columns.
	count     line   // This line, if there is one, holds the number of rows, as in a PTS file.
	doubtful  []line // These were skipped, but might be damaged rows.
}

// rowShape is what the rows of a table have in common.
type rowShape struct {
	separator separator
	width     int   // This leaves out empty fields at the end.
	numbers   []int // These columns hold numbers.
}

func shapeOf(s separator, l line) rowShape {
	fields := trimEmpty(s.split(nil, l.text))
	return rowShape{s, len(fields), positions(fields, isNumber)}
}

// fits reports whether a line is a row, even a damaged one, and not a title with numbers in it.
func (typical rowShape) fits(l line) bool {
	if l.isComment() || typical.width == 0 {
		return false
	}
	this := shapeOf(typical.separator, l)
	return len(this.numbers) >= minDims &&
		(2*len(this.numbers) > this.width || this.width == typical.width || slices.Equal(this.numbers, typical.numbers))
}

// findLayout learns the layout from a file's first lines, and returns it with
// the lines from the first row on.
func findLayout(sample []line, wanted []string) (layout, []line, error) {
	if len(sample) == 0 {
		return layout{}, nil, errors.New("the file is empty")
	}
	typical, example := commonestShape(sample)
	lay := layout{separator: typical.separator, model: example, names: columnNumbers(typical.width)}
	start := findFirstRow(sample, typical, wanted)
	header := lay.findHeader(sample[:start], wanted, typical.width)
	if len(lay.names) == 0 {
		return lay, nil, fmt.Errorf("line %d: neither %s nor a line after it is a row of %d or more numbers, and there is no PCD or PLY header",
			sample[0].number, excerpt(sample[0].text), minDims)
	}
	titles := sample[:max(header, 0)]
	lay.doubtful = pick(titles, positions(titles, typical.fits))
	return lay, lay.skipPreamble(sample[header+1:], start-header-1), nil
}

// commonestShape returns the shape that most rows have, and the first such row.
// Its width is 0 if there are no rows. A tie goes to the shape with more numbers,
// since the other may be cut short, and then to the later, since titles come first.
func commonestShape(sample []line) (best rowShape, example line) {
	best.separator = blanks
	votes, first, most := map[[3]int]int{}, map[[3]int]line{}, 0
	for _, l := range sample {
		s, isRow := guessSeparator(l.text)
		if l.isComment() || !isRow {
			continue
		}
		shape := shapeOf(s, l)
		key := [3]int{int(s), shape.width, len(shape.numbers)}
		if votes[key]++; votes[key] == 1 {
			first[key] = l
		}
		if votes[key] > most || votes[key] == most && len(shape.numbers) >= len(best.numbers) {
			best, example, most = shape, first[key], votes[key]
		}
	}
	return best, example
}

// findFirstRow returns the position of the first line that fits the rows' shape,
// unless a header follows so closely that it is rather a title with numbers in it.
func findFirstRow(sample []line, typical rowShape, wanted []string) int {
	const titleLines = 3
	rowFrom := func(from int) int {
		if i := slices.IndexFunc(sample[from:], typical.fits); i >= 0 {
			return from + i
		}
		return len(sample)
	}
	first := rowFrom(0)
	header := slices.IndexFunc(sample[:min(first+titleLines+1, len(sample))], func(l line) bool {
		names := splitHeader(typical.separator, l.text)
		return !l.isComment() && countNumbers(names) == 0 && namesColumns(names, wanted)
	})
	return rowFrom(max(first, header))
}

// mayBeLabelled reports whether a comment could be a row whose first column is
// a label that starts with the comment's mark, such as #12 or #ff0000.
func (lay *layout) mayBeLabelled(comment line) bool {
	fields := lay.separator.split(nil, comment.text)
	label := strings.TrimLeft(fields[0], "#%/")
	return len(fields) == len(lay.names) && countNumbers(fields) >= minDims && label != "" && label[0] != ' '
}

// findHeader takes the columns' names from the lines above the rows, and returns
// the header's position or -1. It is the last line that names the wanted columns
// or coordinates, or else the last that has a word for each column.
func (lay *layout) findHeader(above []line, wanted []string, width int) int {
	untrimmed := len(lay.separator.split(nil, lay.model.text)) // The rows' last columns may be empty.
	for _, mustName := range []bool{true, false} {
		for i, l := range slices.Backward(above) {
			text, isComment := cutComment(l.text)
			if !isComment {
				text = l.text
			} else if _, list, found := strings.Cut(text, ": "); found {
				text = list // This reads "# columns: x y z".
			}
			for _, s := range []separator{lay.separator, ',', ';', blanks} {
				names := splitHeader(s, text)
				fits, own := len(names) == width || width > 0 && len(names) == untrimmed && s == lay.separator, !isComment && s == lay.separator
				if mustName && (fits || own || width == 0) && namesColumns(names, wanted) ||
					!mustName && fits && own && countNumbers(names) == 0 {
					lay.model, lay.names, lay.named = l, names, true
					return i
				}
			}
		}
	}
	return -1
}

// splitHeader splits a header, keeping a unit such as "(m)" with its name.
func splitHeader(s separator, text string) []string {
	var names []string
	for _, name := range trimEmpty(s.split(nil, text)) {
		if last := len(names) - 1; s == blanks && last >= 0 && strings.IndexAny(name, "([") == 0 && !strings.Contains(names[last], " ") {
			names[last] += " " + name
		} else {
			names = append(names, name)
		}
	}
	return names
}

// namesColumns reports whether names include coordinates, or a column wanted by name.
func namesColumns(names, wanted []string) bool {
	for _, want := range wanted {
		if _, err := findColumn(names, want); err == nil && !isNumber(want) && len(names) >= minDims {
			return true
		}
	}
	var absent *noColumnError
	_, err := findAxes(names)
	return !errors.As(err, &absent)
}

// skipPreamble drops the first n lines, which lie above the rows and below any
// header. Under a header, a line with a number in it is a row, however damaged.
func (lay *layout) skipPreamble(lines []line, n int) []line {
	for i, l := range lines[:n] {
		fields := lay.separator.split(nil, l.text)
		_, isCount := parseCount(strings.TrimSpace(l.text))
		switch {
		case l.isComment() && lay.mayBeLabelled(l):
			lay.doubtful = append(lay.doubtful, l)
		case l.isComment():
		case isCount && i == n-1:
			lay.count = l
		case lay.named && strings.ContainsAny(l.text, "0123456789"):
			return lines[i:]
		case lay.named || len(fields) == len(lay.names) || startsLikeNumber(fields[0]):
			lay.doubtful = append(lay.doubtful, l)
		}
	}
	return lines[n:]
}

func startsLikeNumber(field string) bool { return strings.IndexAny(field, "+-.0123456789") == 0 }

func columnNumbers(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = strconv.Itoa(i + 1)
	}
	return names
}
