package cloudfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/unis/unis/internal/limits"
)

// plyHeader is what a PLY file says about its data.
type plyHeader struct {
	encoding string
	order    binary.ByteOrder // It is nil for text.
	elements []plyElement
}

type plyElement struct {
	name       string
	rows       int
	names      []string
	properties []plyProperty
}

// plyProperty is a number, or a list of them that starts with its length.
type plyProperty struct{ value, length scalar }

func (p plyProperty) isList() bool { return p.length.valid() }

var plyOrders = map[string]binary.ByteOrder{
	"ascii":                nil,
	"binary_little_endian": binary.LittleEndian,
	"binary_big_endian":    binary.BigEndian,
}

var plyTypes = map[string]scalar{
	"char": {'I', 1}, "short": {'I', 2}, "int": {'I', 4},
	"int8": {'I', 1}, "int16": {'I', 2}, "int32": {'I', 4}, "int64": {'I', 8},
	"uchar": {'U', 1}, "ushort": {'U', 2}, "uint": {'U', 4},
	"uint8": {'U', 1}, "uint16": {'U', 2}, "uint32": {'U', 4}, "uint64": {'U', 8},
	"float": {'F', 4}, "double": {'F', 8},
	"float32": {'F', 4}, "float64": {'F', 8},
}

func isPLY(head string) bool {
	head = strings.TrimSpace(head)
	if end := strings.IndexAny(head, "\r\n"); end >= 0 {
		head = head[:end]
	}
	return strings.EqualFold(strings.TrimSpace(head), "ply")
}

func (in *input) readPLYHeader() (*plyHeader, error) {
	h := &plyHeader{}
	for {
		l, words, err := in.readHeaderWords("PLY", "end_header")
		if err != nil {
			return nil, err
		}
		if strings.EqualFold(words[0], "end_header") {
			if h.encoding == "" {
				return nil, in.errorAt(l, "the PLY header has no format line")
			}
			return h, nil
		}
		if err := h.addLine(strings.ToLower(words[0]), words[1:]); err != nil {
			return nil, in.errorAt(l, "%s: %w", excerpt(l.text), err)
		}
	}
}

func (h *plyHeader) addLine(keyword string, words []string) error {
	switch keyword {
	case "ply", "comment", "obj_info":
		return nil
	case "format":
		return h.setFormat(words)
	case "element":
		return h.addElement(words)
	case "property":
		return h.addProperty(words)
	}
	return errors.New("this does not belong in a PLY header")
}

func (h *plyHeader) setFormat(words []string) error {
	if len(words) != 2 || words[1] != "1.0" && words[1] != "1" {
		return errors.New("expected an encoding and the version 1.0")
	}
	var known bool
	h.encoding = strings.ToLower(words[0])
	if h.order, known = plyOrders[h.encoding]; !known {
		return errors.New("expected ascii, binary_little_endian or binary_big_endian")
	}
	return nil
}

func (h *plyHeader) addElement(words []string) error {
	if len(words) != 2 {
		return errors.New("expected a name and a number of rows")
	}
	name := strings.ToLower(words[0])
	rows, ok := parseCount(words[1])
	switch {
	case !ok:
		return errors.New("the number of rows must be a whole number")
	case name != "vertex":
	case rows > limits.FilePoints:
		return fmt.Errorf("more than %d points, which is the limit", limits.FilePoints)
	case slices.ContainsFunc(h.elements, func(e plyElement) bool { return e.name == name }):
		return errors.New("a second vertex element")
	}
	h.elements = append(h.elements, plyElement{name: name, rows: rows})
	return nil
}

func (h *plyHeader) addProperty(words []string) error {
	if len(h.elements) == 0 {
		return errors.New("a property before any element")
	}
	var p plyProperty
	if len(words) == 4 && strings.EqualFold(words[0], "list") {
		if p.length = plyTypes[strings.ToLower(words[1])]; !p.length.valid() || p.length.kind == 'F' {
			return errors.New("a list's length must have an integer type")
		}
		words = words[2:]
	}
	if len(words) < 2 {
		return errors.New("expected a type and a name")
	}
	if p.value = plyTypes[strings.ToLower(words[0])]; !p.value.valid() {
		return errors.New("unknown type")
	}
	e := &h.elements[len(h.elements)-1]
	e.names, e.properties = append(e.names, strings.Join(words[1:], " ")), append(e.properties, p)
	return nil
}
