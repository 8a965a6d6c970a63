package navigate

import (
	"context"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap"
)

// sweep finds whether the robot meets an obstacle on the stretch between two poses.
type sweep struct {
	ctx      context.Context
	snapshot *livemap.Snapshot
	robot    Robot
	walker   walker

	// The present stretch, and the heights of its poses, in the tree's coordinates.
	stretch
	floor, climb float64
}

func newSweep(ctx context.Context, s *livemap.Snapshot, r Robot) *sweep {
	w := &sweep{ctx: ctx, snapshot: s, robot: r, stretch: stretch{shape: r.shape(0)}}
	w.walker = walker{enter: w.passesNear, withFloor: reachesFloor(s, r.MinHeight), visit: func(p [3]float32) bool { return !w.meets(p) }}
	return w
}

// blocked reports whether the robot meets an obstacle between two poses, both included.
// Its answer means nothing once the context has ended.
func (w *sweep) blocked(from, to Pose) bool {
	from.Position, to.Position = r3.Sub(from.Position, w.snapshot.Origin), r3.Sub(to.Position, w.snapshot.Origin)
	w.stretch, w.floor, w.climb = w.between(from, to), from.Position.Z, to.Position.Z-from.Position.Z
	return !w.walker.walk(w.snapshot)
}

// whileLevelWith returns the part of the stretch, as fractions of it, in which some height
// from low to high lies in the robot's band. There is none if start is past end.
func (w *sweep) whileLevelWith(low, high float64) (start, end float64) {
	return whileBetween(low-w.robot.MaxHeight-w.floor, high-w.robot.MinHeight-w.floor, w.climb)
}

// whileBetween returns the part of a move from 0 that lies from lowest to highest.
func whileBetween(lowest, highest, move float64) (start, end float64) {
	switch {
	case move > 0:
		return max(0, lowest/move), min(1, highest/move)
	case move < 0:
		return max(0, highest/move), min(1, lowest/move)
	case lowest <= 0 && highest >= 0:
		return 0, 1
	default:
		return 1, 0
	}
}

// passesNear reports whether the robot's pose passes through a box that is widened by its radius.
func (w *sweep) passesNear(b box) bool {
	start, end := w.whileLevelWith(float64(b.Min[2]), float64(b.Max[2]))
	for axis, way := range [2][2]float64{{w.line.from.X, w.line.to.X}, {w.line.from.Y, w.line.to.Y}} {
		if start > end {
			return false
		}
		enter, leave := whileBetween(float64(b.Min[axis])-w.radius-way[0], float64(b.Max[axis])+w.radius-way[0], way[1]-way[0])
		start, end = max(start, enter), min(end, leave)
	}
	return start <= end
}

func (w *sweep) meets(p [3]float32) bool {
	start, end := w.whileLevelWith(float64(p[2]), float64(p[2]))
	// One stretch may pass millions of points, so an ended context ends the walk.
	return start <= end && (w.covers(r2.Vec{X: float64(p[0]), Y: float64(p[1])}, start, end) || w.ctx.Err() != nil)
}
