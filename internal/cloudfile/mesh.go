package cloudfile

import (
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
)

var xyz = []string{"x", "y", "z"}

// objKeywords are the statements that Wavefront OBJ files commonly begin with.
var objKeywords = []string{"v", "vn", "vt", "vp", "f", "l", "p", "o", "g", "s", "mtllib", "usemtl"}

// isOBJ reports whether the first lines are all statements of OBJ, with a vertex among them.
func isOBJ(head string) (hasVertex bool) {
	const linesToTry = 20
	tried := 0
	for text := range strings.FieldsFuncSeq(head, isLineEnd) {
		words := wordsOf(text)
		if words == nil {
			continue
		}
		if tried++; !slices.Contains(objKeywords, words[0]) {
			return false
		}
		if hasVertex = hasVertex || words[0] == "v" && countNumbers(words) >= 3; hasVertex && tried >= linesToTry {
			break
		}
	}
	return hasVertex
}

func isLineEnd(r rune) bool { return r == '\n' || r == '\r' }

// parseOBJ reads the vertices of a Wavefront OBJ file, and passes over all else.
func (p *parser) parseOBJ() error {
	p.cloud.Format = "OBJ"
	v, err := p.newVertexReader()
	if err != nil {
		return err
	}
	for {
		l, words, err := p.readWords()
		if errors.Is(err, io.EOF) {
			return v.finish(blanks)
		}
		if err == nil && words[0] == "v" {
			err = v.addVertex(l, words[1:])
		}
		if err != nil {
			return err
		}
	}
}

// offKeyword matches the first word of an OFF file, whose prefixes say what follows each
// vertex. In many of ModelNet's files the counts follow it without a break.
var offKeyword = regexp.MustCompile(`\A\s*(?:#.*\s+)*(?:ST)?C?N?(4?n?)OFF(?:\s*\d+ +\d|\s+BINARY|\s*(?:#.*)?[\r\n])`)

func isOFF(head string) bool { return offKeyword.MatchString(head) }

// parseOFF reads the vertices of an Object File Format mesh. It counts the faces too,
// because only they show that the number of vertices is right.
func (p *parser) parseOFF() error {
	p.cloud.Format = "OFF"
	vertices, faces, err := p.readOFFHeader()
	if err != nil {
		return err
	}
	v, err := p.newVertexReader()
	if err != nil {
		return err
	}
	for row := range vertices + faces {
		l, words, err := p.readWords()
		if errors.Is(err, io.EOF) {
			return p.cutShort(true, row, vertices+faces, "vertices and faces")
		}
		if err == nil && row < vertices {
			err = v.addVertex(l, words)
		}
		if err != nil {
			return err
		}
	}
	return cmp.Or(p.expectEnd(), v.finish(blanks))
}

func (p *parser) readOFFHeader() (vertices, faces int, err error) {
	has3D := offKeyword.FindStringSubmatch(p.head())[1] == ""
	l, _, err := p.readHeaderWords("OFF", "OFF")
	if err != nil {
		return 0, 0, err
	}
	_, rest, _ := strings.Cut(l.text, "OFF")
	counts := wordsOf(rest)
	if !has3D || slices.Contains(counts, "BINARY") {
		return 0, 0, p.errorAt(l, "of OFF, only text in three dimensions is read; convert it to PLY")
	}
	if counts == nil {
		if l, counts, err = p.readHeaderWords("OFF", "counts"); err != nil {
			return 0, 0, err
		}
	}
	counts = append(counts, "")
	vertices, okVertices := parseCount(counts[0])
	faces, okFaces := parseCount(counts[1])
	if !okVertices || !okFaces || vertices+faces < 0 {
		return 0, 0, p.errorAt(l, "expected the numbers of vertices and faces, not %s", excerpt(l.text))
	}
	return vertices, faces, nil
}

// vertexReader reads lines that begin with x, y and z.
type vertexReader struct {
	numberReader
	parser  *parser
	columns []int
	point   []float64
}

func (p *parser) newVertexReader() (*vertexReader, error) {
	columns, err := p.chooseFields(xyz, scalarFields)
	return &vertexReader{numberReader{input: p.input}, p, columns, make([]float64, len(columns))}, err
}

func (v *vertexReader) addVertex(l line, words []string) error {
	if len(words) < len(xyz) {
		return v.wrongWidth(l, len(words), len(xyz), "a vertex has")
	}
	if err := v.read(v.point, l, words, v.columns); err != nil {
		return err
	}
	return v.parser.add(v.point)
}
