package navigate

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/freespace"
)

// The values of a grid's cells.
const (
	Free     int8 = 0
	Occupied int8 = 100
	Unknown  int8 = -1
)

// Grid is a square of the surroundings seen from above, along the axes of the map's frame.
type Grid struct {
	Resolution float64
	Side       int
	// Cells go row by row, with x changing fastest.
	Cells []int8

	// first counts the cells from the frame's origin to the grid's corner. It is whole, so
	// cells stay put as the robot moves.
	first r2.Vec
}

// Occupancy returns a grid with the robot in its middle, in which the surroundings'
// obstacles are marked and all else is unknown.
func Occupancy(s *livemap.Snapshot, around Surroundings, resolution float64, side int) *Grid {
	robot, half := around.Base.Translation, float64(side/2)
	g := &Grid{
		Resolution: resolution, Side: side, Cells: slices.Repeat([]int8{Unknown}, side*side),
		first: r2.Vec{X: math.Floor(robot.X/resolution) - half, Y: math.Floor(robot.Y/resolution) - half},
	}
	around.each(s, func(p [3]float32, _ r3.Vec) {
		at := s.World(p)
		x, y := math.Floor(at.X/resolution)-g.first.X, math.Floor(at.Y/resolution)-g.first.Y
		if min(x, y) >= 0 && max(x, y) < float64(side) {
			g.Cells[int(y)*side+int(x)] = Occupied
		}
	})
	return g
}

// Corner returns where the first cell begins.
func (g *Grid) Corner() r2.Vec { return r2.Scale(g.Resolution, g.first) }

// MarkFree marks the unknown cells in the surroundings that overlap only free columns.
func (g *Grid) MarkFree(s *livemap.Snapshot, around Surroundings) {
	space, robot := newOpenSpace(s), around.Base.Translation
	alongX, alongY := g.overlaps(g.first.X), g.overlaps(g.first.Y)
	for tile := range s.Free.Tiles() {
		// Each cell is judged with the tile that holds its first column.
		corner := tile.Cell(0, 0)
		left, right := startingIn(alongX, corner.X)
		bottom, top := startingIn(alongY, corner.Y)
		if left == right || bottom == top {
			continue
		}
		band := around.bandAt(tile.Cell(freespace.TileSide/2, freespace.TileSide/2).Centre())
		free := space.tile(tile, band)
		if free.Empty() {
			continue
		}
		for y := bottom; y < top; y++ {
			for x := left; x < right; x++ {
				cell, xs, ys := &g.Cells[y*g.Side+x], alongX[x], alongY[y]
				away := r2.Vec{X: xs.middle - robot.X, Y: ys.middle - robot.Y}
				if *cell == Unknown && free.Has(freespace.Cell{X: xs.first, Y: ys.first}) && r2.Norm2(away) <= around.Range*around.Range &&
					(xs.first == xs.last && ys.first == ys.last || space.allFree(xs, ys, band)) {
					*cell = Free
				}
			}
		}
	}
}

// overlap is the columns that a grid's cell covers along one axis, and the cell's middle.
type overlap struct {
	first, last int64
	middle      float64
}

func (g *Grid) overlaps(firstCell float64) []overlap {
	// Without the inset, a cell would overlap the columns that it only touches.
	inset := min(g.Resolution, freespace.CellSize) / 1000
	overlaps := make([]overlap, g.Side)
	for i := range overlaps {
		start := (firstCell + float64(i)) * g.Resolution
		overlaps[i] = overlap{freespace.CellAt(start+inset, 0).X, freespace.CellAt(start+g.Resolution-inset, 0).X, start + g.Resolution/2}
	}
	return overlaps
}

// startingIn returns the range of cells that start in the tile which begins at a column.
func startingIn(overlaps []overlap, column int64) (from, to int) {
	return sort.Search(len(overlaps), func(i int) bool { return overlaps[i].first >= column }),
		sort.Search(len(overlaps), func(i int) bool { return overlaps[i].first >= column+freespace.TileSide })
}

func (o *openSpace) allFree(xs, ys overlap, band livemap.Interval) bool {
	for c := (freespace.Cell{Y: ys.first}); c.Y <= ys.last; c.Y++ {
		for c.X = xs.first; c.X <= xs.last; c.X++ {
			if !o.tile(c.Tile(), band).Has(c) {
				return false
			}
		}
	}
	return true
}
