package navigate

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/tf"
)

// Surroundings is an upright cylinder round the robot.
type Surroundings struct {
	// Base is the robot's pose.
	Base tf.Transform
	// Height is the band, in the base frame, in which a point is an obstacle.
	Height livemap.Interval
	// Range is the cylinder's radius. It is finite and above 0.
	Range float64
}

// each visits the obstacles in the surroundings, as the tree has them and in the base frame.
func (a Surroundings) each(s *livemap.Snapshot, visit func(inTree [3]float32, inBase r3.Vec)) {
	region := livemap.NewRegion(a.Base, s.Origin, r3.Box{
		Min: r3.Vec{X: -a.Range, Y: -a.Range, Z: a.Height.Min},
		Max: r3.Vec{X: a.Range, Y: a.Range, Z: a.Height.Max},
	})
	w := walker{enter: region.Touches, withFloor: reachesFloor(s, a.Height.Min), visit: func(p [3]float32) bool {
		if at := region.Place(p); a.Height.Contains(at.Z) && at.X*at.X+at.Y*at.Y <= a.Range*a.Range {
			visit(p, at)
		}
		return true
	}}
	w.walk(s)
}

// Obstacles returns the obstacles in the surroundings, in the base frame. If there are more
// than limit, it returns those nearest to the robot.
func Obstacles(s *livemap.Snapshot, around Surroundings, limit int) [][3]float32 {
	var points [][3]float32
	around.each(s, func(_ [3]float32, p r3.Vec) { points = append(points, tf.Narrow(p)) })
	if len(points) <= limit {
		return points
	}
	slices.SortFunc(points, func(a, b [3]float32) int { return cmp.Compare(a[0]*a[0]+a[1]*a[1], b[0]*b[0]+b[1]*b[1]) })
	return points[:limit]
}

// bandAt returns the band's heights in the map's frame at a place. They tilt with the robot.
func (a Surroundings) bandAt(p r2.Vec) livemap.Interval {
	up, robot := a.Base.Rotate(r3.Vec{Z: 1}), a.Base.Translation
	base := robot.Z - (up.X*(p.X-robot.X)+up.Y*(p.Y-robot.Y))/up.Z
	// Some base frames have z down.
	low, high := base+a.Height.Min/up.Z, base+a.Height.Max/up.Z
	return livemap.Interval{Min: min(low, high), Max: max(low, high)}
}
