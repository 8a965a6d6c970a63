package navigate

import (
	"context"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap"
)

const (
	// tolerance is how closely, in metres, the curve of a turn is followed.
	tolerance = 0.0005
	// rounding keeps a point that touches the robot from being lost to arithmetic.
	rounding = 1e-9
)

// sweep finds whether the robot meets a point of the map on the stretch between two poses.
// It follows each nearby point as the robot sees it, so no step can jump over one.
type sweep struct {
	ctx      context.Context
	snapshot *livemap.Snapshot
	robot    Robot
	reach    float64 // The radius of a circle that holds the robot.
	walker   walker

	// The present stretch, in the tree's coordinates.
	line         segment
	floor, climb float64
	yaw, turn    float64
}

func newSweep(ctx context.Context, s *livemap.Snapshot, r Robot) *sweep {
	w := &sweep{ctx: ctx, snapshot: s, robot: r, reach: r.Radius + rounding}
	if len(r.Footprint) > 0 {
		w.reach = polygon(r.Footprint).reach() + rounding
	}
	w.walker = walker{enter: w.passesNear, visit: func(p [3]float32) bool { return !w.meets(p) }}
	return w
}

// blocked reports whether the robot meets a point between two poses, both included.
// Its answer means nothing once the context has ended.
func (w *sweep) blocked(from, to Pose) bool {
	a, b := r3.Sub(from.Position, w.snapshot.Origin), r3.Sub(to.Position, w.snapshot.Origin)
	w.line = segment{r2.Vec{X: a.X, Y: a.Y}, r2.Vec{X: b.X, Y: b.Y}}
	w.floor, w.climb = a.Z, b.Z-a.Z
	w.yaw, w.turn = from.Yaw, math.Remainder(to.Yaw-from.Yaw, 2*math.Pi)
	return !w.walker.walk(w.snapshot)
}

// whileLevelWith returns the part of the stretch, as fractions of it, in which some height
// from low to high lies in the robot's band. There is none if start is past end.
func (w *sweep) whileLevelWith(low, high float64) (start, end float64) {
	lowest, highest := low-w.robot.MaxHeight-w.floor, high-w.robot.MinHeight-w.floor
	switch {
	case w.climb > 0:
		return max(0, lowest/w.climb), min(1, highest/w.climb)
	case w.climb < 0:
		return max(0, highest/w.climb), min(1, lowest/w.climb)
	case lowest <= 0 && highest >= 0:
		return 0, 1
	default:
		return 1, 0
	}
}

func (w *sweep) passesNear(b box) bool {
	start, end := w.whileLevelWith(float64(b.Min[2]), float64(b.Max[2]))
	lo, hi := fromAbove(b.Min), fromAbove(b.Max)
	reach := w.reach + math.Sqrt(r2.Norm2(r2.Sub(hi, lo)))/2
	return start <= end && w.line.distanceSquared(segment{lo, hi}.at(0.5)) <= reach*reach
}

func (w *sweep) meets(point [3]float32) bool {
	p := fromAbove(point)
	start, end := w.whileLevelWith(float64(point[2]), float64(point[2]))
	if start > end || (segment{w.line.at(start), w.line.at(end)}).distanceSquared(p) > w.reach*w.reach {
		return false
	}
	return len(w.robot.Footprint) == 0 || w.footprintMeets(p, start, end)
}

// footprintMeets follows p through part of the stretch. To a turning robot the point moves
// on a curve, which is halved until its chord either clears the footprint by more than the
// curve can stray from it, or is as good as the curve.
func (w *sweep) footprintMeets(p r2.Vec, start, end float64) bool {
	if w.ctx.Err() != nil {
		return true // One stretch may pass millions of points, and this ends the walk.
	}
	chord := segment{w.asSeenAt(start, p), w.asSeenAt(end, p)}
	// A curve strays from its chord by at most an eighth of its greatest acceleration.
	turn := math.Abs(w.turn) * (end - start)
	travel := math.Sqrt(r2.Norm2(r2.Sub(w.line.to, w.line.from))) * (end - start)
	distance := math.Sqrt(max(r2.Norm2(chord.from), r2.Norm2(chord.to)))
	stray := (turn*turn*distance + 2*turn*travel) / 8

	if !polygon(w.robot.Footprint).comesWithin(stray+rounding, chord) {
		return false
	}
	if stray <= tolerance {
		return true
	}
	middle := (start + end) / 2
	return w.footprintMeets(p, start, middle) || w.footprintMeets(p, middle, end)
}

// asSeenAt returns p in the robot's frame, a fraction of the way along the stretch.
func (w *sweep) asSeenAt(fraction float64, p r2.Vec) r2.Vec {
	sin, cos := math.Sincos(w.yaw + fraction*w.turn)
	d := r2.Sub(p, w.line.at(fraction))
	return r2.Vec{X: cos*d.X + sin*d.Y, Y: cos*d.Y - sin*d.X}
}

func fromAbove(p [3]float32) r2.Vec { return r2.Vec{X: float64(p[0]), Y: float64(p[1])} }
