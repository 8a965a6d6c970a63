package cloudfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/unis/unis/internal/limits"
)

// pcdHeader is what a PCD file says about its data.
type pcdHeader struct {
	names    []string
	fields   []pcdField
	values   int // A point has this many numbers
	bytes    int // in this many bytes.
	points   int
	encoding string
}

type pcdField struct {
	scalar
	count      int
	firstValue int
	firstByte  int
}

// pcdEntry is a line of the header, without its keyword.
type pcdEntry struct {
	line
	words []string
}

var pcdKeywords = []string{"VERSION", "FIELDS", "SIZE", "TYPE", "COUNT", "WIDTH", "HEIGHT", "VIEWPOINT", "POINTS", "DATA"}

// pcdKeyword spells a keyword as pcdKeywords does. The oldest files say COLUMNS for FIELDS.
func pcdKeyword(word string) string {
	if strings.EqualFold(word, "COLUMNS") {
		return "FIELDS"
	}
	return strings.ToUpper(word)
}

// isPCD reports whether two of the first lines start with a PCD keyword. One
// would not do, since a table's title or first column may be "Points" or "Type".
func isPCD(head string) bool {
	const linesToTry = 3
	tried, keywords := 0, 0
	for text := range strings.FieldsFuncSeq(head, isLineEnd) {
		words := wordsOf(text)
		if words == nil {
			continue
		}
		if slices.Contains(pcdKeywords, pcdKeyword(words[0])) {
			keywords++
		}
		if tried++; tried == linesToTry {
			break
		}
	}
	return keywords >= 2 || strings.HasPrefix(head, "# .PCD")
}

func (in *input) readPCDHeader() (*pcdHeader, error) {
	entries, err := in.readPCDEntries()
	if err != nil {
		return nil, err
	}
	data := entries["DATA"]
	h := &pcdHeader{names: entries["FIELDS"].words, encoding: strings.ToLower(strings.Join(data.words, " "))}
	if !slices.Contains([]string{"ascii", "binary", "binary_compressed"}, h.encoding) {
		return nil, in.errorAt(data.line, "DATA is %s, not ascii, binary or binary_compressed", excerpt(h.encoding))
	}
	if err := in.layOutPCDFields(h, entries); err != nil {
		return nil, err
	}
	h.points, err = in.countPCDPoints(entries)
	return h, err
}

// readPCDEntries reads the header up to its DATA line.
func (in *input) readPCDEntries() (map[string]pcdEntry, error) {
	entries := map[string]pcdEntry{}
	for {
		l, words, err := in.readHeaderWords("PCD", "DATA")
		if err != nil {
			return nil, err
		}
		keyword := pcdKeyword(words[0])
		if !slices.Contains(pcdKeywords, keyword) {
			return nil, in.errorAt(l, "%s does not belong in a PCD header", excerpt(words[0]))
		}
		if _, seen := entries[keyword]; seen {
			return nil, in.errorAt(l, "a second %s line", keyword)
		}
		entries[keyword] = pcdEntry{l, words[1:]}
		if keyword == "DATA" {
			return entries, nil
		}
	}
}

// layOutPCDFields works out where each field lies in a point. As in PCL, a
// header without SIZE, TYPE or COUNT means one float32 for each field.
func (in *input) layOutPCDFields(h *pcdHeader, entries map[string]pcdEntry) error {
	if len(h.names) == 0 {
		return in.errorAt(entries["DATA"].line, "the PCD header names no FIELDS")
	}
	var lists [3]pcdEntry
	for i, list := range []struct{ keyword, usual string }{{"SIZE", "4"}, {"TYPE", "F"}, {"COUNT", "1"}} {
		entry, given := entries[list.keyword]
		if !given {
			entry = pcdEntry{entries["FIELDS"].line, slices.Repeat([]string{list.usual}, len(h.names))}
		}
		if len(entry.words) != len(h.names) {
			return in.errorAt(entry.line, "%s has %d entries for %d FIELDS", list.keyword, len(entry.words), len(h.names))
		}
		lists[i] = entry
	}
	sizes, types, counts := lists[0], lists[1], lists[2]
	for i, name := range h.names {
		size, _ := strconv.Atoi(sizes.words[i]) // No failure leaves a valid size.
		f := pcdField{scalar: scalar{strings.ToUpper(types.words[i])[0], size}, firstValue: h.values, firstByte: h.bytes}
		if len(types.words[i]) != 1 || !f.valid() {
			return in.errorAt(types.line, "field %s has TYPE %s and SIZE %s, which is no kind of number",
				excerpt(name), excerpt(types.words[i]), excerpt(sizes.words[i]))
		}
		var ok bool
		if f.count, ok = parseCount(counts.words[i]); !ok || f.count > (limits.LineBytes-h.bytes)/size {
			return in.errorAt(counts.line, "field %s has COUNT %s; it must be a whole number that keeps a point within %d bytes",
				excerpt(name), excerpt(counts.words[i]), limits.LineBytes)
		}
		h.fields, h.values, h.bytes = append(h.fields, f), h.values+f.count, h.bytes+f.count*size
	}
	return nil
}

// dropPadding gives the fields named _ no room, as PCL does in compressed data. Other writers keep them.
func (h *pcdHeader) dropPadding() {
	h.bytes = 0
	for i := range h.fields {
		f := &h.fields[i]
		if h.names[i] == "_" {
			f.count = 0
		}
		f.firstByte = h.bytes
		h.bytes += f.count * f.size
	}
}

// countPCDPoints returns the number of points, which POINTS gives, or WIDTH and
// HEIGHT, or both if they agree.
func (in *input) countPCDPoints(entries map[string]pcdEntry) (int, error) {
	numbers := map[string]int{"HEIGHT": 1}
	for _, keyword := range []string{"WIDTH", "HEIGHT", "POINTS"} {
		if entry, given := entries[keyword]; given {
			text := strings.Join(entry.words, " ")
			n, ok := parseCount(text)
			if !ok || n > limits.FilePoints {
				return 0, in.errorAt(entry.line, "%s is %s; it must be a whole number up to the limit of %d points", keyword, excerpt(text), limits.FilePoints)
			}
			numbers[keyword] = n
		}
	}
	width, hasWidth := numbers["WIDTH"]
	points, hasPoints := numbers["POINTS"]
	switch grid := width * numbers["HEIGHT"]; {
	case !hasWidth && !hasPoints:
		return 0, in.errorAt(entries["DATA"].line, "the PCD header has neither POINTS nor WIDTH")
	case grid > limits.FilePoints:
		return 0, in.errorAt(entries["HEIGHT"].line, "WIDTH times HEIGHT is %d, over the limit of %d points", grid, limits.FilePoints)
	case !hasPoints:
		return grid, nil
	case grid != 0 && grid != points: // Programs that append points often leave WIDTH at 0.
		return 0, in.errorAt(entries["POINTS"].line, "POINTS is %d, but WIDTH times HEIGHT is %d", points, grid)
	}
	return points, nil
}

// parseCount parses a whole number that is not negative.
func parseCount(text string) (n int, ok bool) {
	n, err := strconv.Atoi(text)
	return n, err == nil && n >= 0
}
