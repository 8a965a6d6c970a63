package evidence

import (
	"math"

	"github.com/unis/unis/internal/livemap/rangeimage"
)

// What a miss takes from the evidence, by how much it proves.
const fullMiss, halfMiss, quarterMiss = hitWeight, hitWeight / 2, hitWeight / 4

const (
	// A thing that was seen for less time than this may have been passing by.
	fleeting = 3 * Second
	// Within closeRange nearly every surface returns a beam, and within nearRange most do.
	closeRange, nearRange = 1.0, 2.5
)

// Look is what a miss needs to know of the scan that it came from.
type Look struct {
	// Flat says that the scan is a 2-D one.
	Flat bool
	// Parked is for how many ticks the sensor has been where it is.
	Parked uint32
	// VoxelSize is the map's.
	VoxelSize float32
}

// Slab returns how far from its plane a 2-D scan can concern a point next to the sensor.
// That grows by a hundredth of the range.
func (l Look) Slab() float32 { return max(0.03, 0.6*l.VoxelSize) }

// OneSided returns the range up to which beams that do not surround a point can count.
func (l Look) OneSided() float32 {
	if l.Parked > 0 {
		return math.MaxFloat32
	}
	return nearRange
}

// Subtract counts a miss of a point that was last hit age ticks ago, and reports whether
// the point is then gone.
func (s *State) Subtract(m *rangeimage.Miss, l Look, age uint32) (gone bool) {
	weight := s.weigh(m, l, age)
	if weight > 0 {
		s.Evidence, s.Flags = s.Evidence-min(weight, s.Evidence), s.Flags|Missed
	}
	return s.Evidence == 0
}

func (s *State) weigh(m *rangeimage.Miss, l Look, age uint32) uint8 {
	sameKind, dense := s.Is(Flat) == l.Flat, 100*m.Spacing <= float32(s.Spacing)
	// What was seen from this very spot would be seen again, whatever the beams round it do.
	fromHere := age < l.Parked && (dense || m.Direct || m.Surrounded && !l.Flat)
	switch at := RangeOf(m.Range); {
	case l.Flat && !s.inPlane(m, l):
		return 0
	case !sameKind && age < uint32(Second/4) && !s.Is(Ageless):
		return 0 // Another kind of sensor sees it, so this one may be blind to it.
	case m.Surrounded && dense && !m.NoReturn:
		return fullMiss
	case !sameKind || s.Is(Floor):
		return 0
	case m.NoReturn:
		return s.weighEmpty(m, fromHere)
	case int(at) > int(s.Nearest)*9/8:
		return 0 // A closer look may have found a thing that now slips between the beams.
	case m.Direct && m.Surrounded && !l.Flat && s.Span == 0:
		return fullMiss // This look is as good as the only one that found it.
	case fromHere, m.Direct && m.Range < nearRange && s.Span < fleeting:
		return halfMiss
	}
	return 0
}

// weighEmpty weighs beams that came back empty, as they also do from a thing that is dark,
// or in a camera's blind zone.
func (s *State) weighEmpty(m *rangeimage.Miss, fromHere bool) uint8 {
	at := RangeOf(m.Range)
	withinReach := at < s.Farthest && at > s.Nearest
	if s.Is(Flat) { // A lidar's blind zone is known.
		withinReach = at < s.Farthest || m.Range < closeRange
	}
	speck := s.Span == 0 && m.Range < nearRange && (s.Is(Flat) || s.Spacing == ThinSpacing)
	switch {
	case m.Masked && (s.Is(Flat) || !speck):
		return 0
	case !fromHere && !speck && (!withinReach || s.Span >= fleeting):
		return 0
	case m.Range < closeRange:
		return halfMiss
	}
	return quarterMiss
}

// inPlane reports whether a 2-D scan concerns a point. It knows nothing of what lies just
// off its plane, such as the top of a low box, but its own points stray as the robot sways.
func (s *State) inPlane(m *rangeimage.Miss, l Look) bool {
	if s.Is(Flat | Wall) {
		return m.OffPlane <= l.Slab()+0.01*m.Range
	}
	return m.OffPlane <= 0.01
}
