package cloudfile

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// number is a value read from text, with what its spelling tells about the file.
type number struct {
	value float64
	// mark is the decimal mark that the spelling implies: '.', ',' or 0 for either.
	mark byte
}

// missingValues are the ways, in lower case, in which spreadsheets, R and the
// Windows C library write a number that is absent or not finite.
var missingValues = []string{
	"", "na", "n/a", "#n/a", "null", "none", "-nan", "+nan", "nan(ind)", "-nan(ind)",
	"1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind", "1.#inf", "-1.#inf",
}

var (
	// These match numbers whose digits are grouped in threes, by the decimal mark they use.
	groupedWithPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	groupedWithComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`)
	groupedWithBlank = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ '’\x{a0}\x{202f}]\d{3})+([.,]\d+)?$`)

	dropBlanks = strings.NewReplacer(" ", "", "'", "", "’", "", "\u00a0", "", "\u202f", "")
)

// parseNumber reads a number as people and their programs spell it. A single
// point or comma is a decimal mark. A missing value is NaN.
func parseNumber(text string) (n number, ok bool) {
	if n, ok = parsePlainNumber(text); ok {
		return n, true
	}
	if slices.Contains(missingValues, strings.ToLower(text)) {
		return number{value: math.NaN()}, true
	}
	text = strings.ReplaceAll(text, "\u2212", "-") // This is the typographic minus.
	if groupedWithBlank.MatchString(text) {
		text = dropBlanks.Replace(text)
	}
	if n, ok = parsePlainNumber(text); ok {
		return n, true
	}
	switch {
	case groupedWithPoint.MatchString(text):
		n, ok = parsePlainNumber(strings.ReplaceAll(text, ",", ""))
		n.mark = '.'
	case groupedWithComma.MatchString(text):
		n, ok = parsePlainNumber(strings.ReplaceAll(text, ".", ""))
		n.mark = ','
	}
	return n, ok
}

// parsePlainNumber reads a number whose digits are not grouped.
func parsePlainNumber(text string) (n number, ok bool) {
	for i := range len(text) {
		switch text[i] {
		case '.', ',':
			n.mark = text[i]
		case '_', 'x', 'X': // Go allows these in numbers, but in a file they mark a name.
			return n, false
		}
	}
	if n.mark == ',' {
		if text[0] == ',' || text[len(text)-1] == ',' {
			return n, false // That comma is a separator.
		}
		text = strings.Replace(text, ",", ".", 1)
	}
	var err error
	n.value, err = strconv.ParseFloat(text, 64)
	return n, err == nil
}

// numberReader reads the numbers in a file's rows, and watches for the signs of
// a misreading that no single number shows.
type numberReader struct {
	*input
	mark       byte   // The file's decimal mark,
	markLine   line   // the line that first used it,
	markText   string // and the number there.
	sureOfMark bool   // Some comma cannot be a thousands separator.
	lastDigits int    // The previous row's last value had this many decimals.
}

// read parses the chosen columns of a row into values.
func (r *numberReader) read(values []float64, l line, fields []string, columns []int) error {
	for i, c := range columns {
		n, ok := parseNumber(fields[c])
		if !ok {
			return r.errorAt(l, "%s in column %d is not a number", excerpt(fields[c]), c+1)
		}
		if err := r.checkMark(n.mark, l, fields[c]); err != nil {
			return err
		}
		values[i] = n.value
		if c == len(fields)-1 {
			if err := r.checkEnd(l, fields[c]); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkMark insists on one decimal mark, since with two, one groups thousands.
func (r *numberReader) checkMark(mark byte, l line, text string) error {
	switch {
	case mark == 0:
		return nil
	case r.mark == 0:
		r.mark, r.markLine, r.markText = mark, l, text
	case mark != r.mark:
		return r.errorAt(l, "%s and %s on line %d disagree on the decimal mark; save the file with one mark and no thousands separators",
			excerpt(text), excerpt(r.markText), r.markLine.number)
	}
	r.sureOfMark = r.sureOfMark || mark == '.' || !groupedWithPoint.MatchString(text)
	return nil
}

// checkEnd looks for a cut inside the file's last number. Many whole files lack
// a final line end too, so a number that is merely short earns only a note.
func (r *numberReader) checkEnd(l line, text string) error {
	digits := 0
	if i := strings.LastIndexByte(text, r.mark); i >= 0 {
		digits = len(text) - i - 1
	}
	switch {
	case l.ended:
	case text == "":
		return r.errorAt(l, "cut short: the file ends before this row's last value")
	case digits < r.lastDigits:
		r.notef("line %d: the file may be cut short: it stops without a line end at %s, which has fewer digits than the number above it", l.number, excerpt(text))
	}
	r.lastDigits = digits
	return nil
}

// finish notes the doubt that is left when all rows have been read.
func (r *numberReader) finish() {
	if r.mark == ',' && !r.sureOfMark {
		r.notef("line %d: took the comma in %s and the numbers like it as a decimal mark; if it groups thousands, save the file without it",
			r.markLine.number, excerpt(r.markText))
	}
}

// wrongWidth explains a row with too few or too many values.
func (in *input) wrongWidth(l line, got, want int, source string) error {
	if got < want && !l.ended {
		return in.errorAt(l, "cut short: the file ends after %d of this row's %d values", got, want)
	}
	return in.errorAt(l, "%s has %d values, but %s %d", excerpt(l.text), got, source, want)
}
