package cloudfile

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/unis/unis/internal/limits"
)

// parser gathers a cloud from an input, whatever its format.
type parser struct {
	*input
	options  Options
	cloud    Cloud
	kept     int   // This many points went into the cloud, or to Each.
	buffered int64 // This many bytes were set aside for other things than points.
	point    [maxDims]float64
}

func (p *parser) parse() error {
	head := p.head()
	switch foreign := foreignFormat(head); {
	case isPLY(head):
		return p.parsePLY()
	case isPCD(head):
		return p.parsePCD()
	case isGridMap(head):
		return p.parseGridMap()
	case foreign != "":
		return p.errorf("this is %s", foreign)
	case p.options.MapsOnly:
		return p.errorf("%w", ErrNotMap)
	case isNPY(head):
		return p.parseNPY()
	case isRawScan(p.name, head):
		return p.parseRawScan()
	case isOFF(head):
		return p.parseOFF()
	case isOBJ(head):
		return p.parseOBJ()
	case isPorto(head, p.options.Columns):
		return p.parsePorto()
	default:
		return p.parseText()
	}
}

// count returns the number of points met so far.
func (p *parser) count() int { return p.kept + p.cloud.Skipped }

// add appends a point to the cloud, or counts it as skipped.
func (p *parser) add(point []float64) error {
	if !p.options.KeepAll && slices.ContainsFunc(point, notFinite) {
		p.cloud.Skipped++
		return nil
	}
	if p.kept++; p.kept > limits.FilePoints {
		return p.errorf("holds more than %d points, which is the limit", limits.FilePoints)
	}
	if p.options.Each != nil {
		p.options.Each(point)
		return nil
	}
	if err := p.afford(0); err != nil {
		return err
	}
	if held := len(p.cloud.Coords); cap(p.cloud.Coords)-held < len(point) {
		p.cloud.Coords = slices.Grow(p.cloud.Coords, held) // Doubling copies less than append's quarters.
	}
	p.cloud.Coords = append(p.cloud.Coords, point...)
	return nil
}

// addChosen adds the point that some columns of a row make.
func (p *parser) addChosen(row []float64, columns []int) error {
	for axis, c := range columns {
		p.point[axis] = row[c]
	}
	return p.add(p.point[:len(columns)])
}

// afford sets memory aside for a buffer, and fails if the buffers and the points so far need more than there is.
func (p *parser) afford(buffer int64) error {
	p.buffered += 2 * buffer // A large block seldom fits in the address space that others have left.
	if o := &p.options; o.Memory > 0 && p.buffered+int64(p.kept)*o.BytesPerPoint > o.Memory {
		return p.errorf("%w, which is %d MB", ErrMemory, o.Memory/1e6)
	}
	return nil
}

// readBlock returns the next n bytes, or all that are left if those are fewer. Its memory
// grows with the bytes that arrive.
func (p *parser) readBlock(n int) ([]byte, error) {
	var block []byte
	for len(block) < n {
		more := min(n-len(block), max(len(block), headBytes))
		if err := p.afford(int64(len(block) + more)); err != nil {
			return nil, err
		}
		block = slices.Grow(block, more)
		got, err := io.ReadFull(p.r, block[len(block):len(block)+more])
		if block = block[:len(block)+got]; errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			break
		} else if err != nil {
			return nil, p.readError(err)
		}
	}
	return block, nil
}

func notFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
