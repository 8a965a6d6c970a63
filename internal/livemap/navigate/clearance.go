package navigate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap"
)

// Pose is where the robot stands, and its heading in radians.
type Pose struct {
	Position r3.Vec
	Yaw      float64
}

// Robot is an upright prism or cylinder.
type Robot struct {
	Radius float64
	// Footprint, if it has corners, replaces Radius. It may be concave, and is given with
	// the pose at the origin and x ahead.
	Footprint []r2.Vec
	// The robot fills the heights from MinHeight to MaxHeight above its pose.
	MinHeight, MaxHeight float64
}

// Clearance returns the obstacle nearest to each pose of a path, and the first pose that
// the robot cannot reach, or -1 if no known obstacle is in the way.
//
// Between poses the robot moves in a straight line and turns steadily the shorter way.
// Touching a point blocks it, and so may passing within a millimetre of one while turning.
func Clearance(ctx context.Context, s *livemap.Snapshot, path []Pose, r Robot) (nearest []Obstacle, firstBlocked int, err error) {
	if err := cmp.Or(r.Check(), checkPath(path)); err != nil {
		return nil, 0, err
	}
	search := nearestSearch{
		snapshot: s, robot: r, withFloor: reachesFloor(s, r.MinHeight),
		nearest: make([]Obstacle, 0, len(path)), room: make([]float64, 0, len(path)),
		probes: make([]probe, 0, min(len(path), posesTogether)),
	}
	for len(search.nearest) < len(path) {
		search.advance(path)
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
	}
	sweep := newSweep(ctx, s, r)
	for i, pose := range path {
		before := max(i-1, 0)
		// Mostly the empty circles round two poses hold the whole stretch between them.
		if search.room[before]+search.room[i]-math.Sqrt(r3.Norm2(r3.Sub(pose.Position, path[before].Position))) > 2*(sweep.radius+tolerance) {
			continue
		}
		blocked := sweep.blocked(path[before], pose)
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		if blocked {
			return search.nearest, i, nil
		}
	}
	return search.nearest, -1, nil
}

// halfWidth returns a radius that fits in a convex robot, and is typical of any other.
func (r *Robot) halfWidth() float64 {
	if len(r.Footprint) == 0 {
		return r.Radius
	}
	var twiceArea, perimeter float64
	for i := range r.Footprint {
		e := polygon(r.Footprint).edge(i)
		twiceArea, perimeter = twiceArea+r2.Cross(e.from, e.to), perimeter+e.length()
	}
	return math.Abs(twiceArea) / 2 / perimeter
}

// Check reports why no clearance can be worked out for the robot, if none can.
func (r *Robot) Check() error {
	if !(r.MinHeight < r.MaxHeight) {
		return fmt.Errorf("the height band is empty: max_height (%v) must be above min_height (%v)", r.MaxHeight, r.MinHeight)
	}
	if len(r.Footprint) == 0 {
		if !(r.Radius > 0 && r.Radius <= limits.RobotRadius) {
			return fmt.Errorf("robot_radius must be above 0 and at most %d unless there is a footprint, not %v",
				limits.RobotRadius, r.Radius)
		}
		return nil
	}
	if n := len(r.Footprint); n < 3 || n > limits.FootprintVertices {
		return fmt.Errorf("footprint must have from 3 to %d corners, not %d", limits.FootprintVertices, n)
	}
	if !(polygon(r.Footprint).radius() <= limits.RobotRadius) {
		return fmt.Errorf("footprint's corners must be finite and within %d m of the pose", limits.RobotRadius)
	}
	if polygon(r.Footprint).isLine() {
		return errors.New("footprint must have an area, but its corners lie on one line")
	}
	return nil
}

func checkPath(path []Pose) error {
	for i, pose := range path {
		if !(r3.Norm2(pose.Position) <= limits.Coordinate*limits.Coordinate && math.Abs(pose.Yaw) < math.Inf(1)) {
			return fmt.Errorf("path's pose %d must be finite and within %g m of the map's origin", i, limits.Coordinate)
		}
	}
	return nil
}
