package cloudfile

import (
	"slices"
	"strings"
	"unicode"
)

// separator is the character between a table's columns.
type separator byte

// blanks stands for any run of spaces and tabs.
const blanks separator = ' '

var separatorNames = map[separator]string{'\t': "tabs", ';': "semicolons", '|': "bars", ',': "commas", blanks: "blanks"}

// split appends a line's fields to dst, trimmed and unquoted. The standard
// library's CSV reader knows neither runs of blanks nor blanks after a quote.
func (s separator) split(dst []string, text string) []string {
	if s == blanks {
		text = strings.TrimSpace(text)
	}
	for more := true; more; {
		var field string
		field, text, more = s.cutField(text)
		dst = append(dst, field)
	}
	return dst
}

// cutField returns the first field, the text after its separator, and whether there was one.
func (s separator) cutField(text string) (field, rest string, more bool) {
	text = strings.TrimLeftFunc(text, func(r rune) bool { return unicode.IsSpace(r) && (r != '\t' || s != '\t') })
	quoted := 0
	if strings.HasPrefix(text, `"`) {
		quoted = closingQuote(text) + 1
	}
	var end int
	if s == blanks {
		end = strings.IndexAny(text[quoted:], " \t")
	} else {
		end = strings.IndexByte(text[quoted:], byte(s))
	}
	if field = text; end >= 0 {
		field, rest, more = text[:quoted+end], text[quoted+end+1:], true
	}
	if field = strings.TrimSpace(field); quoted > 0 && quoted == len(field) {
		field = strings.TrimSpace(strings.ReplaceAll(field[1:quoted-1], `""`, `"`))
	}
	return field, rest, more
}

// closingQuote returns the position of the quote that closes the one at the start of text, or -1.
func closingQuote(text string) int {
	for i := 1; i < len(text); i++ {
		if strings.HasPrefix(text[i:], `""`) {
			i++
		} else if text[i] == '"' {
			return i
		}
	}
	return -1
}

// endsInsideQuotes reports whether a field of the line starts with a quote that
// is not closed, as happens when a spreadsheet's cell holds a line break.
func endsInsideQuotes(text string) bool {
	for {
		i := strings.IndexByte(text, '"')
		if i < 0 {
			return false
		}
		if i == 0 || strings.IndexByte(",;|\t ", text[i-1]) >= 0 {
			closing := closingQuote(text[i:])
			if closing < 0 {
				return true
			}
			i += closing
		}
		text = text[i+1:]
	}
}

// guessSeparator returns the separator that makes a line a row of numbers, if
// one does. Commas come late, because they may be decimal marks, and blanks
// last, because they may pad any other separator.
func guessSeparator(text string) (s separator, ok bool) {
	for _, s := range []separator{';', '|', '\t'} {
		if countNumbers(s.split(nil, text)) >= minDims {
			return s, true
		}
	}
	words := blanks.split(nil, text)
	commaOutsideNumbers := slices.ContainsFunc(words, func(w string) bool { return strings.Contains(w, ",") && !isNumber(w) })
	wordsAreRow := countNumbers(words) >= minDims
	if (commaOutsideNumbers || !wordsAreRow) && countNumbers(separator(',').split(nil, text)) >= minDims {
		return ',', true
	}
	return blanks, wordsAreRow
}

// isNumber reports whether a field spells a number or a missing one.
func isNumber(field string) bool {
	_, ok := parseNumber(field)
	return ok && field != ""
}

func countNumbers(fields []string) int { return len(positions(fields, isNumber)) }

// isEmptyRow reports whether a line holds nothing but separators.
func isEmptyRow(text string) bool {
	return strings.TrimLeft(text, " \t\u00a0,;|\"") == ""
}

// cutComment returns what follows the mark of a line that is a comment. It knows
// the shell's, MATLAB's and CloudCompare's, and the fence of a Markdown block.
func cutComment(text string) (rest string, isComment bool) {
	text = strings.TrimLeft(text, " \t\"")
	for _, mark := range []string{"#", "%", "//", "```"} {
		if strings.HasPrefix(text, mark) {
			return strings.TrimLeft(text, mark+" "), !spreadsheetError.MatchString(text)
		}
	}
	return "", false
}

func (l line) isComment() bool {
	_, is := cutComment(l.text)
	return is
}

// dropRemark removes a comment that follows a row's last number.
func dropRemark(text string) string {
	for _, mark := range []string{" # ", "\t# ", " // "} {
		if row, _, found := strings.Cut(text, mark); found && !strings.Contains(row, `"`) {
			if row = strings.TrimSpace(row); row != "" && unicode.IsDigit(rune(row[len(row)-1])) {
				return row
			}
		}
	}
	return text
}
