package evidence

import "math"

// State is what the scans have shown about one point.
type State struct {
	// Evidence is in quarters of a hit.
	Evidence uint8
	// Spacing is the widest beam spacing, in centimetres, that is sure to hit the thing.
	Spacing uint8
	// Nearest and Farthest are the ranges from which the point has been hit.
	Nearest, Farthest Range
	// Span is the time from its first hit to its last.
	Span  Ticks
	Flags Flags

	scan uint8 // This tells the scan that last hit it from those just before and after.
}

// Flags say what kind of point it is.
type Flags uint8

// The flags. Their values are part of the saved format.
const (
	// Floor lies on the ground. Every other point is an obstacle.
	Floor Flags = 1 << iota
	// Flat was measured by a 2-D scan.
	Flat
	// Ageless came from a prior map, and does not expire.
	Ageless
	// Wall is one of a stack of points that stands for a cell of a 2-D prior map.
	Wall
	// Missed has been missed since its last hit.
	Missed
	// Appeared was first hit in space that had been seen empty. It is not saved.
	Appeared
	// OnProbation may yet go without a miss. It is not saved.
	OnProbation
)

// Is reports whether the point has any of the flags.
func (s *State) Is(f Flags) bool { return s.Flags&f != 0 }

// Ticks is a short time in hundredths of a second. It stops at 11 minutes.
type Ticks uint16

// Second is a second in ticks.
const Second Ticks = 100

// TicksOf shortens a count of ticks.
func TicksOf(n uint32) Ticks { return Ticks(min(n, math.MaxUint16)) }

// Range is 25 times the root of a distance in metres: a step is 8 cm at a metre, and the
// last begins at 104 m.
type Range uint8

// RangeOf returns the range of a distance.
func RangeOf(metres float32) Range {
	if steps := 25 * float32(math.Sqrt(float64(metres))); steps < math.MaxUint8 {
		return Range(steps)
	}
	return math.MaxUint8
}

// Assumed returns the state of a point whose history is unknown, such as one of a prior map.
// It is firmly there, and any look at it is a closer one.
func Assumed(flags Flags) State {
	return State{Evidence: mostEvidence, Spacing: WideSpacing, Nearest: math.MaxUint8, Span: math.MaxUint16, Flags: flags}
}
