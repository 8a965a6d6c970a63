package navigate

import (
	"cmp"
	"math"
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

// each visits the points in the surroundings, as the tree has them and in the base frame.
func (a Surroundings) each(s *livemap.Snapshot, visit func(inTree [3]float32, inBase r3.Vec)) {
	region := livemap.NewRegion(a.Base, s.Origin, r3.Box{
		Min: r3.Vec{X: -a.Range, Y: -a.Range, Z: a.Height.Min},
		Max: r3.Vec{X: a.Range, Y: a.Range, Z: a.Height.Max},
	})
	w := walker{enter: region.Touches, visit: func(p [3]float32) bool {
		if at := region.Place(p); a.Height.Contains(at.Z) && at.X*at.X+at.Y*at.Y <= a.Range*a.Range {
			visit(p, at)
		}
		return true
	}}
	w.walk(s)
}

// Obstacles returns the points in the surroundings, in the base frame. If there are more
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

// The values of a grid's cells. None is free, since the map stores no free space.
const (
	Occupied int8 = 100
	Unknown  int8 = -1
)

// Grid is the obstacles seen from above, along the axes of the map's frame.
type Grid struct {
	// Corner is where the first cell begins. It is a whole number of cells from the
	// frame's origin, so cells stay put as the robot moves.
	Corner        r2.Vec
	Resolution    float64
	Width, Height int
	// Cells go row by row, with x changing fastest.
	Cells []int8
}

// Occupancy returns the smallest grid that holds the robot and the obstacles in its
// surroundings. A side has at most 2*Range/resolution+3 cells, which the caller bounds.
func Occupancy(s *livemap.Snapshot, around Surroundings, resolution float64) Grid {
	// Cells are counted from the robot's, so that their indexes are small.
	robot := around.Base.Translation
	home := r2.Vec{X: math.Floor(robot.X / resolution), Y: math.Floor(robot.Y / resolution)}
	most := math.Ceil(around.Range / resolution)
	type cell struct{ x, y int32 }
	var taken []cell
	var lo, hi cell
	around.each(s, func(p [3]float32, _ r3.Vec) {
		at := s.World(p)
		x, y := math.Floor(at.X/resolution)-home.X, math.Floor(at.Y/resolution)-home.Y
		if math.Abs(x) > most || math.Abs(y) > most {
			return // A tilted robot's surroundings lean out of the grid.
		}
		c := cell{int32(x), int32(y)}
		lo, hi = cell{min(lo.x, c.x), min(lo.y, c.y)}, cell{max(hi.x, c.x), max(hi.y, c.y)}
		taken = append(taken, c)
	})

	g := Grid{
		Corner:     r2.Scale(resolution, r2.Add(home, r2.Vec{X: float64(lo.x), Y: float64(lo.y)})),
		Resolution: resolution, Width: int(hi.x-lo.x) + 1, Height: int(hi.y-lo.y) + 1,
	}
	g.Cells = slices.Repeat([]int8{Unknown}, g.Width*g.Height)
	for _, c := range taken {
		g.Cells[int(c.y-lo.y)*g.Width+int(c.x-lo.x)] = Occupied
	}
	return g
}
