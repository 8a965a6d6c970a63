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
	// grouped is set if the other of the two separates thousands in it.
	grouped bool
}

// missingValues are the ways, in lower case, in which spreadsheets, R and the
// Windows C library write a number that is absent or not finite.
var missingValues = []string{
	"", "na", "n/a", "null", "none", "-nan", "+nan", "nan(ind)", "-nan(ind)",
	"1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind", "1.#inf", "-1.#inf",
}

var (
	// These match numbers whose digits are grouped in threes, by the decimal mark they use.
	groupedWithPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	groupedWithComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`)
	groupedWithBlank = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ '’\x{a0}\x{202f}]\d{3})+([.,]\d+)?$`)

	// This matches #N/A, #DIV/0!, #NAME? and their like in any language.
	spreadsheetError = regexp.MustCompile(`^#(N/A|NV\b|[\p{Lu}/0]+[!?])`)

	dropBlanks = strings.NewReplacer(" ", "", "'", "", "’", "", "\u00a0", "", "\u202f", "")
)

// parseNumber reads a number as people and their programs spell it. A single
// point or comma is a decimal mark. A missing value is NaN.
func parseNumber(text string) (n number, ok bool) {
	if n, ok = parsePlainNumber(text); ok {
		return n, true
	}
	if slices.Contains(missingValues, strings.ToLower(text)) || spreadsheetError.FindString(text) == text {
		return number{value: math.NaN()}, true
	}
	text = strings.ReplaceAll(text, "\u2212", "-") // This is the typographic minus.
	if groupedWithBlank.MatchString(text) {
		text = dropBlanks.Replace(text)
	}
	if n, ok = parsePlainNumber(text); ok {
		return n, true
	}
	return parseGrouped(text)
}

// parseGrouped reads a number whose thousands are separated by commas or points.
func parseGrouped(text string) (n number, ok bool) {
	switch {
	case groupedWithPoint.MatchString(text):
		n, ok = parsePlainNumber(strings.ReplaceAll(text, ",", ""))
		n.mark = '.'
	case groupedWithComma.MatchString(text):
		n, ok = parsePlainNumber(strings.ReplaceAll(text, ".", ""))
		n.mark = ','
	}
	n.grouped = true
	return n, ok
}

// mayGroup reports whether what was taken for a number's decimal mark could separate thousands, as in 1,234.
func mayGroup(text string, mark byte) bool {
	return mark == ',' && groupedWithPoint.MatchString(text) || mark == '.' && groupedWithComma.MatchString(text)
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
