package cloud

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/pool"
	"github.com/unis/unis/internal/tf"
)

// Filter says which of a sensor's returns to keep, and where to put them.
type Filter struct {
	// MinRange and MaxRange bound the distance from the sensor. Both ends are kept.
	MinRange, MaxRange float64
	// InfIsFree takes a beam with no return, in a scan or a depth image, to have met nothing.
	InfIsFree bool
	// Spacing is the size, in metres, of the patches of surface for which a camera's
	// nearest pixel may stand. Zero keeps every pixel.
	Spacing float64
	// Motion, if set, de-skews the message from whose [Timing] it was made.
	Motion *Motion

	// The sensor is at the origin of the message's frame, unless a cloud was moved into
	// another frame. Then Viewpoint, if it is known, is the sensor's pose there, and the
	// points are moved back into the sensor's frame. Failing that, ranges count from Centre.
	Viewpoint *tf.Transform
	Centre    r3.Vec
}

func (f *Filter) moved() bool { return f.Viewpoint != nil || f.Centre != r3.Vec{} }

// SpacingFor returns the [Filter.Spacing] that suits a map's voxels. Larger voxels do not
// make it coarser than 5 cm, which still shows a low step.
func SpacingFor(voxelSize float64) float64 { return min(voxelSize, 0.05) }

// Sweep is one decoded sensor message. The zero value is ready. Each decoding
// replaces the last and reuses its storage, so a steady stream allocates nothing.
type Sweep struct {
	// Points are the returns within range, in the sensor's frame at the time of the stamp.
	// A camera's come tile by tile, and others in the message's order.
	Points [][3]float32
	// MaxRangeRays are the ends of rays that mark nothing but show free space: returns
	// past the maximum range and, with [Filter.InfIsFree], beams that met nothing.
	MaxRangeRays [][3]float32
	// NoReturn are the directions of the other beams that came back empty, and TooNear
	// those of beams that were stopped inside the minimum range. Neither is de-skewed.
	NoReturn, TooNear [][3]float32
	// Origin has been subtracted from Points and MaxRangeRays. It is zero unless they lie
	// so far out in their frame that float32 would lose the message's precision.
	Origin  r3.Vec
	Skipped Skipped
	// Sight says whether the sensor could see.
	Sight Sight
	// StrayTimes counts the points that were not de-skewed because their time lay outside the sweep's.
	StrayTimes int

	open   int // The beams that said that nothing was within the sensor's reach.
	pooler pool.Pooler
	raster raster
}

// Sight tells a sensor that sees from one that is broken or covered.
type Sight int

const (
	// Blind is a message with no usable beam, such as one of zeros or NaN.
	Blind Sight = iota
	// Open is a message with no return, in which most beams say that nothing is within
	// reach, by +Inf or range_max. Outdoors that can be true.
	Open
	// Returns is a message that measured some range past the minimum.
	Returns
)

// Skipped counts the points of a message that mark nothing, by cause. A pooled pixel
// counts as the one that stands for it does.
type Skipped struct {
	NotFinite, TooNear, TooFar int
}

// Total returns the number skipped for any cause.
func (s Skipped) Total() int { return s.NotFinite + s.TooNear + s.TooFar }

// reset empties the sweep.
func (s *Sweep) reset() {
	s.Points, s.MaxRangeRays, s.NoReturn, s.TooNear = s.Points[:0], s.MaxRangeRays[:0], s.NoReturn[:0], s.TooNear[:0]
	s.Origin, s.Skipped, s.Sight, s.StrayTimes, s.open = r3.Vec{}, Skipped{}, Blind, 0, 0
}

// judgeSight ends the decoding of a message with so many beams.
func (s *Sweep) judgeSight(beams int) {
	// With a minimum range of 0, a driver's zeros are points.
	for _, p := range s.Points {
		if p != [3]float32{} || s.Origin != (r3.Vec{}) {
			s.Sight = Returns
			return
		}
	}
	switch {
	case s.Sight == Returns:
	case 2*s.open > beams:
		s.Sight = Open
	default:
		// What a blind sensor sends is no evidence of free space.
		s.MaxRangeRays, s.NoReturn = s.MaxRangeRays[:0], s.NoReturn[:0]
	}
}

// shell is the space between two ranges from a centre. They are squared to save a root per point.
type shell struct {
	inner, outer float64
	centre       r3.Vec
}

func (f *Filter) shell() *shell {
	outer := min(f.MaxRange, limits.Coordinate)
	return &shell{f.MinRange * f.MinRange, outer * outer, f.Centre}
}

func (sh *shell) squaredRange(p r3.Vec) float64 { return r3.Norm2(r3.Sub(p, sh.centre)) }

// holds is false for NaN, so one test passes only good points.
func (sh *shell) holds(squaredRange float64) bool {
	return squaredRange >= sh.inner && squaredRange <= sh.outer
}

// add files a point that stands for so many of the message's.
func (s *Sweep) add(p r3.Vec, count int, sh *shell) {
	switch squared := sh.squaredRange(p); {
	case sh.holds(squared):
		s.Points = s.appendLocal(s.Points, p)
	case squared < sh.inner:
		s.Skipped.TooNear += count
		if squared > 0 {
			s.TooNear = append(s.TooNear, tf.Narrow(p))
		}
	case squared <= limits.Coordinate*limits.Coordinate:
		s.Skipped.TooFar += count
		s.MaxRangeRays, s.Sight = s.appendLocal(s.MaxRangeRays, p), Returns
	case finite(p.X) && finite(p.Y) && finite(p.Z):
		// No sensor reaches this far, so the point is no proof of free space.
		s.Skipped.TooFar += count
	default:
		s.Skipped.NotFinite += count
		if !math.IsNaN(squared) && max(p.X, p.Y, p.Z) > math.MaxFloat64 {
			s.open += count
		}
	}
}

// addTimed is add for one point, which is de-skewed by its time as the message gives it.
// Its range is judged as it was measured.
func (s *Sweep) addTimed(p r3.Vec, time float64, sh *shell, motion *Motion) {
	points, rays := len(s.Points), len(s.MaxRangeRays)
	s.add(p, 1, sh)
	switch {
	case motion == nil:
	case len(s.Points) > points && !motion.deskew(&s.Points[points], time),
		len(s.MaxRangeRays) > rays && !motion.deskew(&s.MaxRangeRays[rays], time):
		s.StrayTimes++
	}
}

// addOpen files so many beams in a unit direction, which found nothing within a reach.
func (s *Sweep) addOpen(direction r3.Vec, count int, reach float64, f *Filter) {
	s.open += count
	if f.InfIsFree {
		s.MaxRangeRays = append(s.MaxRangeRays, tf.Narrow(r3.Scale(reach, direction)))
	} else {
		s.NoReturn = append(s.NoReturn, tf.Narrow(direction))
	}
}

// appendLocal appends a point as the sweep stores it. Writing the coordinates in place is
// faster than copying an array that was just built.
func (s *Sweep) appendLocal(points [][3]float32, p r3.Vec) [][3]float32 {
	points = append(points, [3]float32{})
	last := &points[len(points)-1]
	last[0], last[1], last[2] = float32(p.X-s.Origin.X), float32(p.Y-s.Origin.Y), float32(p.Z-s.Origin.Z)
	return points
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
