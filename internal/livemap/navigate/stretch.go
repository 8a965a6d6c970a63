package navigate

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// tolerance is how closely, in metres, the curve of a turn is followed.
	tolerance = 0.0005
	// rounding keeps a point that touches the robot from being lost to arithmetic.
	rounding = 1e-9
)

// shape is the robot seen from above, grown on every side by a margin.
type shape struct {
	footprint polygon // It is empty for a round robot.
	margin    float64
	radius    float64 // The radius of a circle that holds the shape.
}

func (r *Robot) shape(margin float64) shape {
	margin += rounding
	if len(r.Footprint) == 0 {
		return shape{nil, margin, r.Radius + margin}
	}
	return shape{r.Footprint, margin, polygon(r.Footprint).radius() + margin}
}

// stretch is a shape's motion between two poses: in a straight line, and turning steadily
// the shorter way. Parts of it are given as fractions from 0 to 1.
type stretch struct {
	shape
	line      segment
	yaw, turn float64
}

func (s shape) between(from, to Pose) stretch {
	line := segment{r2.Vec{X: from.Position.X, Y: from.Position.Y}, r2.Vec{X: to.Position.X, Y: to.Position.Y}}
	return stretch{s, line, from.Yaw, math.Remainder(to.Yaw-from.Yaw, 2*math.Pi)}
}

// covers reports whether the shape passes over p in a part of the stretch. It follows the
// point as the robot sees it, so no step can jump over it.
func (s *stretch) covers(p r2.Vec, start, end float64) bool {
	if (segment{s.line.at(start), s.line.at(end)}).distanceSquared(p) > s.radius*s.radius {
		return false
	}
	return len(s.footprint) == 0 || s.footprintCovers(p, start, end)
}

// To a turning robot the point moves on a curve. That is halved until its chord either
// clears the footprint by more than the curve can stray from it, or is as good as the curve.
func (s *stretch) footprintCovers(p r2.Vec, start, end float64) bool {
	chord := segment{s.asSeenAt(start, p), s.asSeenAt(end, p)}
	// A curve strays from its chord by at most an eighth of its greatest acceleration.
	turn, travel := math.Abs(s.turn)*(end-start), s.line.length()*(end-start)
	distance := math.Sqrt(max(r2.Norm2(chord.from), r2.Norm2(chord.to)))
	stray := (turn*turn*distance + 2*turn*travel) / 8

	if !s.footprint.comesWithin(stray+s.margin, chord) {
		return false
	}
	if stray <= tolerance {
		return true
	}
	middle := (start + end) / 2
	return s.footprintCovers(p, start, middle) || s.footprintCovers(p, middle, end)
}

// asSeenAt returns p in the robot's frame, a fraction of the way along the stretch.
func (s *stretch) asSeenAt(fraction float64, p r2.Vec) r2.Vec {
	sin, cos := math.Sincos(s.yaw + fraction*s.turn)
	d := r2.Sub(p, s.line.at(fraction))
	return r2.Vec{X: cos*d.X + sin*d.Y, Y: cos*d.Y - sin*d.X}
}
