package mapfile

import (
	"encoding/binary"
	"math"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap/evidence"
)

// Point is one point of a saved map.
type Point struct {
	Offset [3]float32
	// Age is how many seconds before the save its voxel was last seen.
	Age float32
	// These are the flags of the same names in package evidence.
	Floor, Flat, Ageless, Wall, Missed bool
	// The rest are as in an [evidence.State]. With no Evidence the point's history is
	// unknown, and with no Spacing the thing is taken to be wide.
	Evidence, Spacing uint8
	Nearest, Farthest evidence.Range
	Span              evidence.Ticks
}

// PointOf returns a point of a live map as it is saved.
func PointOf(offset [3]float32, age float32, s evidence.State) Point {
	return Point{
		Offset: offset, Age: age,
		Floor: s.Is(evidence.Floor), Flat: s.Is(evidence.Flat), Ageless: s.Is(evidence.Ageless),
		Wall: s.Is(evidence.Wall), Missed: s.Is(evidence.Missed),
		Evidence: s.Evidence, Spacing: s.Spacing, Nearest: s.Nearest, Farthest: s.Farthest, Span: s.Span,
	}
}

// State returns what is known about the point.
func (p *Point) State() evidence.State {
	s := evidence.Assumed(p.flags())
	if p.Evidence > 0 {
		s.Evidence, s.Nearest, s.Farthest, s.Span = min(p.Evidence, s.Evidence), p.Nearest, p.Farthest, p.Span
	}
	if p.Spacing > 0 {
		s.Spacing = p.Spacing
	}
	return s
}

func (p *Point) flags() (flags evidence.Flags) {
	for bit, set := range [...]bool{p.Floor, p.Flat, p.Ageless, p.Wall, p.Missed} {
		if set {
			flags |= 1 << bit
		}
	}
	return flags
}

func pointBytes(version uint32) int {
	if version == 1 {
		return 18
	}
	return 23
}

func (p *Point) appendTo(data []byte) []byte {
	for _, x := range [...]float32{p.Offset[0], p.Offset[1], p.Offset[2], p.Age} {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(x))
	}
	data = append(data, p.Spacing, byte(p.flags()), p.Evidence, byte(p.Nearest), byte(p.Farthest))
	return binary.LittleEndian.AppendUint16(data, uint16(p.Span))
}

func (d *decoder) point(data []byte) Point {
	var values [4]float32
	for i := range values {
		values[i] = math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:]))
		d.require(math.Abs(float64(values[i])) <= 2*limits.Coordinate, "a point is out of range")
	}
	offset, age := [3]float32(values[:3]), values[3]
	d.require(age >= 0, "a point's age is negative")
	if d.version == 1 {
		return Point{Offset: offset, Age: age, Spacing: max(data[16], evidence.ThinSpacing), Flat: data[17] != 0}
	}
	d.require(evidence.Flags(data[17]) < 2*evidence.Missed, "a point has an unknown flag")
	return PointOf(offset, age, evidence.State{
		Spacing: data[16], Flags: evidence.Flags(data[17]), Evidence: data[18],
		Nearest: evidence.Range(data[19]), Farthest: evidence.Range(data[20]), Span: evidence.Ticks(binary.LittleEndian.Uint16(data[21:])),
	})
}
