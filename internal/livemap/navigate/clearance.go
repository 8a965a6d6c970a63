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
	"github.com/unis/unis/spatial"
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

// Obstacle is the point nearest to a pose, and its horizontal distance. If the map has no
// point at the robot's heights, the distance is +Inf and the point is NaN.
type Obstacle struct {
	Distance float64
	Point    r3.Vec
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
	nearest, firstBlocked = make([]Obstacle, len(path)), -1
	sweep := newSweep(ctx, s, r)
	for i, pose := range path {
		nearest[i] = r.nearestTo(s, pose.Position)
		if firstBlocked < 0 && sweep.blocked(path[max(i-1, 0)], pose) {
			firstBlocked = i
		}
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
	}
	return nearest, firstBlocked, nil
}

func (r *Robot) nearestTo(s *livemap.Snapshot, position r3.Vec) Obstacle {
	// A band of all zeros would mean every height, so it must not round to that.
	band := spatial.Band{Min: float32(r.MinHeight), Max: float32(r.MaxHeight), Planar: true}
	if band.Min == 0 && band.Max == 0 {
		band.Max = math.SmallestNonzeroFloat32
	}
	var room [1]spatial.Neighbor[[3]float32]
	found := s.Tree().Nearest(room[:0], s.Local(position), spatial.Query{K: 1, Band: band})
	if len(found) == 0 {
		return Obstacle{math.Inf(1), r3.Vec{X: math.NaN(), Y: math.NaN(), Z: math.NaN()}}
	}
	p := s.World(found[0].Point)
	return Obstacle{math.Hypot(p.X-position.X, p.Y-position.Y), p}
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
	if !(polygon(r.Footprint).reach() <= limits.RobotRadius) {
		return fmt.Errorf("footprint's corners must be finite and within %d m of the pose", limits.RobotRadius)
	}
	if polygon(r.Footprint).isLine() {
		return errors.New("footprint must have an area, but its corners lie on one line")
	}
	return nil
}

func checkPath(path []Pose) error {
	for i, pose := range path {
		if !(r3.Norm(pose.Position) <= limits.Coordinate && math.Abs(pose.Yaw) < math.Inf(1)) {
			return fmt.Errorf("path's pose %d must be finite and within %g m of the map's origin", i, limits.Coordinate)
		}
	}
	return nil
}
