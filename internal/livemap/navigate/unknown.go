package navigate

import (
	"cmp"
	"context"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/freespace"
)

const (
	// A stretch is taken in pieces of at most this length and climb, in metres.
	pieceLength = 1
	pieceClimb  = 0.05
	// mostClimbs bounds the pieces of a stretch that only climbs. Taller pieces can only find more unknown.
	mostClimbs = 1000
	// standingMargin lets a path start slightly off the robot's pose, as a planner's does.
	standingMargin = freespace.CellSize / 2
	// halfDiagonal is the farthest that a place lies from the middle of its column.
	halfDiagonal = freespace.CellSize * math.Sqrt2 / 2
)

// FirstUnknown returns the first pose of a path that the robot cannot reach without
// covering the middle of a column that is not free in its band, or -1 if there is none.
// The robot moves as for [Clearance].
//
// Standing, if not nil, is where the robot is now. Its sensors cannot see the space that
// it fills there, but nothing else can be in it.
func FirstUnknown(ctx context.Context, s *livemap.Snapshot, path []Pose, r Robot, standing *Pose) (int, error) {
	if err := cmp.Or(r.Check(), checkPath(path)); err != nil {
		return 0, err
	}
	// A robot that is thinner than a column could slip between their middles.
	margin := max(halfDiagonal-r.halfWidth(), 0)
	c := crossing{ctx: ctx, space: newOpenSpace(s), robot: r, shape: r.shape(margin)}
	if standing != nil {
		c.standing, c.standingHeight = new(r.shape(margin+standingMargin).between(*standing, *standing)), standing.Position.Z
	}
	for i, pose := range path {
		unknown := c.leavesFreeSpace(path[max(i-1, 0)], pose)
		if err := ctx.Err(); err != nil || unknown {
			return i, err
		}
	}
	return -1, nil
}

// crossing finds whether a stretch crosses a column that is not free. Its answers mean
// nothing once the context has ended.
type crossing struct {
	ctx   context.Context
	space *openSpace
	robot Robot
	shape shape

	standing       *stretch
	standingHeight float64
}

func (c *crossing) leavesFreeSpace(from, to Pose) bool {
	way, climb := c.shape.between(from, to), to.Position.Z-from.Position.Z
	pieces := math.Ceil(max(way.line.length()/pieceLength, min(math.Abs(climb)/pieceClimb, mostClimbs), 1))
	for piece := 0.0; piece < pieces; piece++ {
		start, end := piece/pieces, (piece+1)/pieces
		a, b := from.Position.Z+start*climb, from.Position.Z+end*climb
		// Only the heights that are in the band all along the piece count.
		band := livemap.Interval{Min: max(a, b) + c.robot.MinHeight, Max: min(a, b) + c.robot.MaxHeight}
		if c.ctx.Err() != nil || c.pieceLeavesFreeSpace(&way, start, end, band) {
			return true
		}
	}
	return false
}

func (c *crossing) pieceLeavesFreeSpace(way *stretch, start, end float64, band livemap.Interval) bool {
	standsHere := c.standing != nil && band.Min <= c.standingHeight+c.robot.MaxHeight && band.Max >= c.standingHeight+c.robot.MinHeight
	unknown := func(p r2.Vec) bool {
		return way.covers(p, start, end) && (!standsHere || !c.standing.covers(p, 0, 1)) || c.ctx.Err() != nil
	}
	a, b := way.line.at(start), way.line.at(end)
	first := freespace.CellAt(min(a.X, b.X)-way.radius, min(a.Y, b.Y)-way.radius)
	last := freespace.CellAt(max(a.X, b.X)+way.radius, max(a.Y, b.Y)+way.radius)
	for tile := first.Tile(); tile.Y <= last.Tile().Y; tile.Y++ {
		for tile.X = first.Tile().X; tile.X <= last.Tile().X; tile.X++ {
			free, corner := c.space.tile(tile, band), tile.Cell(0, 0)
			columns := uint32(math.MaxUint32) << max(first.X-corner.X, 0) & (math.MaxUint32 >> max(corner.X+freespace.TileSide-1-last.X, 0))
			for y := max(first.Y-corner.Y, 0); y <= min(last.Y-corner.Y, freespace.TileSide-1); y++ {
				for rest := columns &^ free[y]; rest != 0; rest &= rest - 1 {
					if unknown(tile.Cell(bits.TrailingZeros32(rest), int(y)).Centre()) {
						return true
					}
				}
			}
		}
	}
	return false
}
