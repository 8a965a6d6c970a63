package evidence

import "math"

// What a hit adds to the evidence, and the most that a point can have.
const hitWeight, mostEvidence = 4, 16

const (
	// ThinSpacing is the beam spacing, in centimetres, that hits even a thin pole.
	ThinSpacing = 3
	// WideSpacing is the least that is taken to hit anything wider.
	WideSpacing = 8
	// Two points of a voxel whose heights differ by more than this lie on different things.
	sameSurface = 0.03
)

// Hit is a return that fell in a point's voxel.
type Hit struct {
	// Scan numbers the scans. A voxel counts one hit of each, which should be an obstacle
	// if any is.
	Scan uint8
	// Flags say whether the return is Floor or Flat.
	Flags Flags
	Range Range
	// Above is how much higher it is than the point, and Since how long ago that was last hit.
	Above float32
	Since Ticks
}

// First returns the state of the point that a hit leaves in an empty voxel.
func First(h Hit) State {
	return State{Evidence: hitWeight, Spacing: WideSpacing, Nearest: h.Range, Farthest: h.Range, Flags: h.Flags, scan: h.Scan}
}

// Add counts a hit. It reports whether that was the closest look so far, and whether the
// point should move to the hit, because the surface is there rather than at the point.
func (s *State) Add(h Hit) (closest, move bool) {
	if s.scan == h.Scan && h.Since == 0 {
		return false, false
	}
	if kind := h.Flags & Floor; kind != s.Flags&Floor {
		// On one surface the closer look decides. Of two things, the obstacle stands.
		overrules := h.Range <= s.Nearest || h.Range-s.Nearest <= s.Nearest/16
		if kind == Floor && (h.Above < -sameSurface || !overrules) || kind != Floor && h.Above <= sameSurface && !overrules {
			return false, false
		}
		if kind != Floor && h.Above > sameSurface {
			*s = First(h)
			return true, true
		}
		s.Flags, move = s.Flags^Floor, true
	}
	// A 2-D lidar can clear only the points in its plane, so those that it hits go there.
	if move = move || s.Is(Missed) || h.Flags&^s.Flags&Flat != 0; move {
		s.Flags = s.Flags&^(Flat|Missed) | h.Flags&Flat
	}
	closest = h.Range < s.Nearest
	s.Evidence, s.scan = min(s.Evidence+hitWeight, mostEvidence), h.Scan
	s.Nearest, s.Farthest = min(s.Nearest, h.Range), max(s.Farthest, h.Range)
	s.Span = TicksOf(uint32(s.Span) + uint32(h.Since))
	return closest, move
}

// SetSpacing notes how far apart the beams of the closest look were, if the thing spanned
// two of them. Then a somewhat coarser look will hit it too. For a thin thing it is 0.
func (s *State) SetSpacing(metres float32) {
	if s.Spacing = ThinSpacing; metres > 0 {
		s.Spacing = uint8(min(max(int(3*100*min(metres, 1)), WideSpacing), math.MaxUint8))
	}
}
