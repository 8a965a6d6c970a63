package cloudfile

import (
	"encoding/binary"
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/unis/unis/internal/limits"
)

// The header is a Python dictionary, which NumPy always spells in one way.
var (
	npyDescr  = regexp.MustCompile(`'descr': *(?:'([^']*)'|\[(.*)\])`)
	npyRecord = regexp.MustCompile(`^ *\('([^']*)', *'([^']*)'\),?`)
	npyType   = regexp.MustCompile(`^([<>|=])([fiubV])(\d{1,4})$`)
	npyOrder  = regexp.MustCompile(`'fortran_order': *(True|False)`)
	npyShape  = regexp.MustCompile(`'shape': *\(([^)]*)\)`)
)

func (p *parser) readNPYHeader() (*npyArray, error) {
	header, err := p.readNPYDictionary()
	if err != nil {
		return nil, err
	}
	descr, order, shape := npyDescr.FindStringSubmatch(header), npyOrder.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if descr == nil || order == nil || shape == nil {
		return nil, p.errorf("its NumPy header lacks descr, fortran_order or shape")
	}
	a := &npyArray{rows: 1}
	sizes := strings.FieldsFunc(shape[1], func(r rune) bool { return strings.ContainsRune(", L", r) })
	switch {
	case descr[2] != "":
		err = a.addRecordFields(descr[2])
	case len(sizes) < 2:
		err = errors.New("the array has fewer than two axes; reshape it to N by 3")
	default:
		err = a.addColumns(descr[1], sizes[len(sizes)-1])
		a.byColumn, sizes = order[1] == "True", sizes[:len(sizes)-1]
	}
	if err != nil {
		return nil, p.errorf("%w", err)
	}
	for _, size := range sizes {
		n, ok := parseCount(size)
		if !ok || n > limits.FilePoints || n*a.rows > limits.FilePoints {
			return nil, p.errorf("its shape is %s, and the limit is %d points", excerpt(shape[1]), limits.FilePoints)
		}
		a.rows *= n
	}
	return a, nil
}

// readNPYDictionary reads the magic, the version, the dictionary's length and the dictionary.
func (p *parser) readNPYDictionary() (string, error) {
	start, err := p.take(len(npyMagic) + 2)
	if err != nil {
		return "", err
	}
	length := scalar{'U', 4}
	if version := start[len(npyMagic)]; version == 1 {
		length.size = 2
	} else if version != 2 && version != 3 {
		return "", p.errorf("NumPy's format version is %d, not 1, 2 or 3", version)
	}
	b, err := p.take(length.size)
	if err != nil {
		return "", err
	}
	n := int(length.decode(b, binary.LittleEndian))
	if n > limits.LineBytes {
		return "", p.errorf("its NumPy header is longer than %d bytes, which is the limit", limits.LineBytes)
	}
	b, err = p.take(n)
	return string(b), err
}

func (a *npyArray) addColumns(descr, count string) error {
	const most = 4096
	n, ok := parseCount(count)
	if !ok || n < minDims || n > most {
		return errors.New("the array's last axis is " + excerpt(count) + " long, but must hold one point; save it as N by 3")
	}
	for range n {
		if err := a.addField(descr); err != nil {
			return err
		}
	}
	return nil
}

func (a *npyArray) addRecordFields(list string) error {
	for strings.TrimSpace(list) != "" {
		field := npyRecord.FindStringSubmatch(list)
		if field == nil {
			return errors.New("each field of a structured array must be one number, not " + excerpt(list))
		}
		list = list[len(field[0]):]
		if t := npyType.FindStringSubmatch(field[2]); t != nil && t[2] == "V" { // This is padding.
			size, _ := strconv.Atoi(t[3])
			a.rowBytes += size
		} else if err := a.addField(field[2]); err != nil {
			return err
		} else {
			a.names = append(a.names, field[1])
		}
	}
	if a.names == nil {
		return errors.New("the structured array has no fields")
	}
	return nil
}

func (a *npyArray) addField(descr string) error {
	f := npyField{order: binary.LittleEndian, firstByte: a.rowBytes}
	if t := npyType.FindStringSubmatch(descr); t != nil {
		f.kind = strings.ToUpper(strings.Replace(t[2], "b", "u", 1))[0]
		f.size, _ = strconv.Atoi(t[3])
		if t[1] == ">" {
			f.order = binary.BigEndian
		}
	}
	if !f.valid() {
		return errors.New("its type is " + excerpt(descr) + "; save it as float32, float64 or integers")
	}
	a.fields, a.rowBytes = append(a.fields, f), a.rowBytes+f.size
	return nil
}
