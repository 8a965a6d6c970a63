package cloudfile

import "strings"

// numberReader reads the numbers in a file's rows, and watches for the signs of
// a misreading that no single number shows.
type numberReader struct {
	*input
	mark       byte   // The file's decimal mark,
	markLine   line   // the line that first used it,
	markText   string // and the number there.
	sureOfMark bool   // Some number's mark cannot be a thousands separator.
	grouped    bool   // Some number has a thousands separator for certain.
	lastDigits int    // The previous row's last value had this many decimals.
}

// read parses the chosen columns of a row into values.
func (r *numberReader) read(values []float64, l line, fields []string, columns []int) error {
	for i, c := range columns {
		n, ok := parseNumber(fields[c])
		if !ok {
			return r.errorAt(l, "%s in column %d is not a number", excerpt(fields[c]), c+1)
		}
		if r.grouped && n.mark != r.mark && mayGroup(fields[c], n.mark) {
			n, _ = parseGrouped(fields[c])
		}
		if err := r.checkMark(n, l, fields[c]); err != nil {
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
func (r *numberReader) checkMark(n number, l line, text string) error {
	switch {
	case n.mark == 0:
		return nil
	case r.mark == 0:
		r.mark, r.markLine, r.markText = n.mark, l, text
	case n.mark != r.mark:
		return r.errorAt(l, "%s and %s on line %d disagree on the decimal mark; save the file with one mark and no thousands separators",
			excerpt(text), excerpt(r.markText), r.markLine.number)
	}
	r.grouped = r.grouped || n.grouped
	r.sureOfMark = r.sureOfMark || !mayGroup(text, n.mark)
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
		r.notef("line %d: the file may be cut short: it stops without a line end at %s, which has fewer digits than the number above it",
			l.number, excerpt(text))
	}
	r.lastDigits = digits
	return nil
}

// finish judges a file in which every decimal mark could be a thousands
// separator, by the habits of those who use its separator.
func (r *numberReader) finish(s separator) error {
	switch {
	case r.mark == 0 || r.sureOfMark:
	case r.mark == ',' && s == ',':
		return r.errorAt(r.markLine, "the comma in %s may be a decimal mark or group thousands, and no other number tells; save the file with neither",
			excerpt(r.markText))
	case r.mark == ',' || s == ';':
		r.notef("line %d: took the %q in %s and the numbers like it as a decimal mark; if it groups thousands, save the file without it",
			r.markLine.number, r.mark, excerpt(r.markText))
	}
	return nil
}

// wrongWidth explains a row with too few or too many values.
func (in *input) wrongWidth(l line, got, want int, source string) error {
	if got < want && !l.ended {
		return in.errorAt(l, "cut short: the file ends after %d of this row's %d values", got, want)
	}
	return in.errorAt(l, "%s %d values, but %s has %d", source, want, excerpt(l.text), got)
}
