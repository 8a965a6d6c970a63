package cloud

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/tf"
)

// Filter says which of a sensor's returns to keep.
type Filter struct {
	// MinRange and MaxRange bound the distance from the origin of the message's
	// frame. Both ends are kept.
	MinRange, MaxRange float64
	// InfIsFree takes a scan's +Inf to mean that the beam met nothing.
	InfIsFree bool
}

// Sweep is one decoded sensor message. The zero value is ready. Each decoding
// replaces the last and reuses its storage, so a steady stream allocates nothing.
type Sweep struct {
	// Points are the returns within range, in the message's frame and order.
	Points [][3]float32
	// Beyond are the ends of rays that mark nothing but show free space: returns
	// past the maximum range, and beams that met nothing.
	Beyond [][3]float32
	// Origin has been subtracted from Points and Beyond. It is zero unless they lie
	// so far out in their frame that float32 would lose the message's precision.
	Origin  r3.Vec
	Skipped Skipped
}

// Skipped counts the points of a message that are not in [Sweep.Points], by cause.
type Skipped struct {
	NotFinite, TooNear, TooFar int
}

// Total returns the number skipped for any cause.
func (s Skipped) Total() int { return s.NotFinite + s.TooNear + s.TooFar }

// reset empties the sweep and makes room for n points.
func (s *Sweep) reset(n int) {
	*s = Sweep{Points: slices.Grow(s.Points[:0], n), Beyond: s.Beyond[:0]}
}

// shell is the space between two ranges. They are squared to save a root per point.
type shell struct{ inner, outer float64 }

func (f Filter) shell() shell {
	outer := min(f.MaxRange, limits.Coordinate)
	return shell{f.MinRange * f.MinRange, outer * outer}
}

// holds is false for NaN, so one test passes only good points.
func (sh shell) holds(squaredRange float64) bool {
	return squaredRange >= sh.inner && squaredRange <= sh.outer
}

// skip accounts for a point that the shell does not hold.
func (s *Sweep) skip(p r3.Vec, sh shell) {
	switch squared := r3.Norm2(p); {
	case squared < sh.inner:
		s.Skipped.TooNear++
	case squared <= limits.Coordinate*limits.Coordinate:
		s.Skipped.TooFar++
		s.Beyond = append(s.Beyond, s.local(p))
	case finite(p.X) && finite(p.Y) && finite(p.Z):
		// No sensor reaches this far, so the point is no proof of free space.
		s.Skipped.TooFar++
	default:
		s.Skipped.NotFinite++
	}
}

// local returns a point as the sweep stores it.
func (s *Sweep) local(p r3.Vec) [3]float32 { return tf.Narrow(r3.Sub(p, s.Origin)) }

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
