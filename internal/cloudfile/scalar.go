package cloudfile

import (
	"encoding/binary"
	"math"
)

// scalar is the type of a binary number, in PCD's terms: kind is 'F' for
// floating point, 'I' for signed and 'U' for unsigned, and size is in bytes.
type scalar struct {
	kind byte
	size int
}

func (s scalar) valid() bool {
	wide := s.size == 4 || s.size == 8
	return s.kind == 'F' && wide || (s.kind == 'I' || s.kind == 'U') && (wide || s.size == 1 || s.size == 2)
}

// decode returns the number at the start of b.
func (s scalar) decode(b []byte, order binary.ByteOrder) float64 {
	var bits uint64
	switch s.size {
	case 1:
		bits = uint64(b[0])
	case 2:
		bits = uint64(order.Uint16(b))
	case 4:
		bits = uint64(order.Uint32(b))
	default:
		bits = order.Uint64(b)
	}
	switch {
	case s.kind == 'U':
		return float64(bits)
	case s.kind == 'I':
		spare := 64 - 8*s.size
		return float64(int64(bits) << spare >> spare)
	case s.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}
