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

// findLayout learns the layout from a file's first lines, and returns it with
// the lines from the first row on.
func findLayout(sample []line, wanted []string) (layout, []line, error) {
	if len(sample) == 0 {
		return layout{}, nil, errors.New("the file is empty")
	}
	var lay layout
	typical, hasRows := lay.vote(sample)
	start := len(sample)
	if hasRows {
		start = lay.findFirstRow(sample, typical, wanted)
	}
	width := len(trimEmpty(lay.separator.split(nil, typical.text)))
	header := lay.findHeader(sample[:start], wanted, width)
	switch {
	case header < 0 && !hasRows:
		return lay, nil, fmt.Errorf("line %d: neither %s nor a line after it is a row of %d or more numbers, and there is no PCD or PLY header",
			sample[0].number, excerpt(sample[0].text), minDims)
	case header < 0:
		lay.model, lay.names = typical, columnNumbers(width)
	}
	for _, l := range sample[:max(header, 0)] {
		if hasRows && lay.resembles(l, typical) {
			lay.doubtful = append(lay.doubtful, l)
		}
	}
	return lay, lay.skipPreamble(sample[header+1:], start-header-1), nil
}

// vote sets the separator that most lines use, and returns the first row of the
// commonest shape. The last line wins a tie, because titles come first.
func (lay *layout) vote(sample []line) (typical line, ok bool) {
	type shape struct {
		separator       separator
		fields, numbers int
	}
	votes, first, most := map[shape]int{}, map[shape]line{}, 0
	lay.separator = blanks
	for _, l := range sample {
		s, isRow := guessSeparator(l.text)
		if _, isComment := cutComment(l.text); isComment || !isRow {
			continue
		}
		fields := trimEmpty(s.split(nil, l.text))
		this := shape{s, len(fields), countNumbers(fields)}
		if votes[this]++; votes[this] == 1 {
			first[this] = l
		}
		// A tie goes to the row with more numbers, since the other may be cut short.
		if votes[this] > most || votes[this] == most && this.numbers >= countNumbers(lay.separator.split(nil, typical.text)) {
			lay.separator, typical, most = s, first[this], votes[this]
		}
	}
	return typical, most > 0
}

// findFirstRow returns the position of the first line that resembles a row,
// unless a header follows so closely that it is rather a title with numbers in it.
func (lay *layout) findFirstRow(sample []line, typical line, wanted []string) int {
	const titleLines = 3
	isRow := func(l line) bool { return lay.resembles(l, typical) }
	isHeader := func(l line) bool {
		_, isComment := cutComment(l.text)
		names := splitHeader(lay.separator, l.text)
		return !isComment && countNumbers(names) == 0 && namesColumns(names, wanted)
	}
	first := slices.IndexFunc(sample, isRow)
	header := slices.IndexFunc(sample, isHeader)
	if header > first && header <= first+titleLines {
		if next := slices.IndexFunc(sample[header:], isRow); next >= 0 {
			return header + next
		}
	}
	return first
}

// mayBeLabelled reports whether a comment could be a row whose first column is
// a label that starts with the comment's mark, such as #12 or #ff0000.
func (lay *layout) mayBeLabelled(comment line) bool {
	fields := lay.separator.split(nil, comment.text)
	label := strings.TrimLeft(fields[0], "#%/")
	return len(fields) == len(lay.names) && countNumbers(fields) >= minDims && label != "" && label[0] != ' '
}

// resembles reports whether a line is a row, even a damaged one, and not a title with numbers in it.
func (lay *layout) resembles(l, typical line) bool {
	if _, isComment := cutComment(l.text); isComment {
		return false
	}
	fields, model := trimEmpty(lay.separator.split(nil, l.text)), lay.separator.split(nil, typical.text)
	numbers := countNumbers(fields)
	return numbers >= minDims && (2*numbers > len(fields) || len(fields) == len(model)) ||
		slices.Equal(positions(fields, isNumber), positions(model, isNumber))
}

// findHeader takes the columns' names from the lines above the rows, and returns
// the header's position or -1. It is the last line that names the wanted columns
// or coordinates, or else the last that has a word for each column.
func (lay *layout) findHeader(above []line, wanted []string, width int) int {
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
				fits, own := len(names) == width, !isComment && s == lay.separator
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
		if s == blanks && len(names) > 0 && strings.IndexAny(name, "([") == 0 {
			names[len(names)-1] += " " + name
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
		_, isComment := cutComment(l.text)
		_, isCount := parseCount(strings.TrimSpace(l.text))
		switch {
		case isComment && lay.mayBeLabelled(l):
			lay.doubtful = append(lay.doubtful, l)
		case isComment:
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
