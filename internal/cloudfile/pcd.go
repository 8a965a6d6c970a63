package cloudfile

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/unis/unis/internal/limits"
)

// parsePCD reads the Point Cloud Library's format. VIEWPOINT says where the
// sensor was, and like PCL we do not apply it to the points.
func (p *parser) parsePCD() error {
	h, err := p.readPCDHeader()
	if err != nil {
		return err
	}
	p.cloud.Format = "PCD " + h.encoding
	columns, err := p.chooseFields(h.names, func(i int) bool { return h.fields[i].count == 1 })
	if err != nil {
		return err
	}
	switch h.encoding {
	case "ascii":
		err = p.parsePCDText(h, pick(h.fields, columns))
	case "binary":
		err = p.parsePCDBinary(h, pick(h.fields, columns))
	default:
		err = p.parsePCDCompressed(h, columns)
	}
	if errors.Is(err, io.EOF) {
		return p.cutShort(h.encoding == "ascii", p.count(), h.points, "points")
	}
	return err
}

// cutShort explains that a file ended after only some of its rows.
func (in *input) cutShort(isText bool, got, want int, rows string) error {
	const format = "cut short: it holds %d of the %d %s that its header announces"
	if isText {
		return in.errorAt(line{number: in.lines}, format, got, want, rows)
	}
	return in.errorf(format, got, want, rows)
}

// parsePCDText keeps every digit of a number, even where the header declares
// float32: writers put map coordinates in such files.
func (p *parser) parsePCDText(h *pcdHeader, chosen []pcdField) error {
	columns := make([]int, len(chosen))
	for axis, f := range chosen {
		columns[axis] = f.firstValue
	}
	numbers := numberReader{input: p.input}
	point := make([]float64, len(chosen))
	for range h.points {
		l, words, err := p.readWords()
		if err != nil {
			return err
		}
		if len(words) != h.values {
			return p.wrongWidth(l, len(words), h.values, "the header announces")
		}
		if err := numbers.read(point, l, words, columns); err != nil {
			return err
		}
		if err := p.add(point); err != nil {
			return err
		}
	}
	return cmp.Or(p.expectEnd(), numbers.finish(blanks))
}

func (p *parser) parsePCDBinary(h *pcdHeader, chosen []pcdField) error {
	point := make([]float64, len(chosen))
	for range h.points {
		record, err := p.take(h.bytes)
		if err != nil {
			return err
		}
		for axis, f := range chosen {
			point[axis] = f.decode(record[f.firstByte:], binary.LittleEndian)
		}
		if err := p.add(point); err != nil {
			return err
		}
	}
	return p.expectPadding()
}

// parsePCDCompressed reads one LZF block, which holds all values of the first
// field, then all of the second, and so on.
func (p *parser) parsePCDCompressed(h *pcdHeader, columns []int) error {
	if h.points == 0 {
		return p.expectPadding()
	}
	block, err := p.readPCDBlock(h)
	if err != nil {
		return err
	}
	chosen := pick(h.fields, columns)
	if slices.ContainsFunc(chosen, func(f pcdField) bool { return f.count == 0 }) {
		return p.errorf("a chosen field is padding, which the compressed data leaves out")
	}
	point := make([]float64, len(chosen))
	for i := range h.points {
		for axis, f := range chosen {
			point[axis] = f.decode(block[f.firstByte*h.points+i*f.size:], binary.LittleEndian)
		}
		if err := p.add(point); err != nil {
			return err
		}
	}
	return p.expectPadding()
}

// lzfAllowance is how much may be unpacked whatever the ratio. It holds a full-HD depth
// camera's picture of nothing.
const lzfAllowance = 64 << 20

func (p *parser) readPCDBlock(h *pcdHeader) ([]byte, error) {
	sizes, err := p.take(8)
	if err != nil {
		return nil, err
	}
	packedSize, size := int(binary.LittleEndian.Uint32(sizes)), int(binary.LittleEndian.Uint32(sizes[4:]))
	if size < h.points*h.bytes {
		h.dropPadding()
	}
	if size != h.points*h.bytes {
		return nil, p.errorf("the compressed data holds %d bytes, not the header's %d points of %d bytes", size, h.points, h.bytes)
	}
	packed, err := p.readBlock(packedSize)
	if err != nil {
		return nil, err
	}
	if len(packed) < packedSize {
		return nil, p.cutShort(false, len(packed), packedSize, "compressed bytes")
	}
	if int64(size) > lzfAllowance+limits.LZFRatio*p.stored.bytes {
		return nil, p.errorf("unpacks to over %d times its size, which is the limit; if you trust it, save it with DATA binary", limits.LZFRatio)
	}
	if err := p.afford(int64(size)); err != nil {
		return nil, err
	}
	block, err := expandLZF(packed, size)
	return block, p.readError(err)
}
