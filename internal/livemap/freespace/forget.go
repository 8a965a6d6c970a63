package freespace

import (
	"cmp"
	"math"
	"slices"
	"time"
	"unsafe"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"
)

const (
	// A grid may take bytesPerPoint for each point that the map may hold, from minBytes
	// up to MaxBytes.
	bytesPerPoint = 16
	minBytes      = 2 << 20
	// MaxBytes is the most memory that a grid holds.
	MaxBytes = 8 << 20

	regionBytes = int(unsafe.Sizeof(region{}))
)

func (s *stack) bytes() int {
	return int(unsafe.Sizeof(*s)) + cap(s.layers)*int(unsafe.Sizeof(layer{}))
}

// Limits are the map's settings that free space follows. Zero is no limit.
type Limits struct {
	// MaxAge is the longest that space stays free unseen. It stays at least half as long.
	MaxAge time.Duration
	// WindowRadius is how far from the robot space is remembered.
	WindowRadius float64
	// MaxPoints sets the grid's memory. The tiles seen longest ago go first.
	MaxPoints int
}

// Columns have no age of their own. A layer takes in columns for four tenths of MaxAge, and
// then a new one starts. When any is older than MaxAge, all past nine tenths of it go.
func (l Limits) sameGeneration(a, b time.Duration) bool {
	return l.MaxAge == 0 || (a-b).Abs() <= l.MaxAge/10*4
}

// Configure sets the limits. The cap applies at once, and the others with the next time
// or look that the grid is given.
func (g *Grid) Configure(l Limits) {
	g.limits = l
	g.evict()
}

// Expire forgets what has gone unseen for too long.
func (g *Grid) Expire(now time.Duration) {
	if g.limits.MaxAge == 0 || now-g.oldest <= g.limits.MaxAge {
		return
	}
	g.oldest = now - g.limits.MaxAge/10*9
	expired := func(l layer) bool { return l.since < g.oldest }
	for tile, s := range g.tiles.all() {
		if slices.ContainsFunc(s.layers, expired) {
			g.prune(tile, expired)
		}
	}
}

// prune removes some of a tile's layers, and the tile if none is left.
func (g *Grid) prune(t Tile, unwanted func(layer) bool) {
	s := g.own(t)
	if s.layers = slices.DeleteFunc(s.layers, unwanted); len(s.layers) == 0 {
		g.drop(t)
	}
}

// evict keeps the grid within its memory. It frees a tenth more than it must, so that it
// seldom has to sort the tiles.
func (g *Grid) evict() {
	budget := MaxBytes
	if g.limits.MaxPoints > 0 {
		budget = max(min(g.limits.MaxPoints, MaxBytes/bytesPerPoint)*bytesPerPoint, minBytes)
	}
	if g.bytes <= budget {
		return
	}
	type candidate struct {
		tile Tile
		seen time.Duration
		away float64
	}
	var candidates []candidate
	for tile, s := range g.tiles.all() {
		candidates = append(candidates, candidate{tile, s.seen, r2.Norm2(r2.Sub(tile.centre(), g.window.centre))})
	}
	slices.SortFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.seen, b.seen), cmp.Compare(b.away, a.away))
	})
	for i := 0; g.bytes > budget/10*9; i++ {
		g.drop(candidates[i].tile)
	}
}

// windowSlack is how far the robot moves before the window follows. The window is smaller
// by as much, so nothing is ever kept outside WindowRadius.
const windowSlack = 0.2

// window is the disc in which space is remembered. A radius of 0 is no limit.
type window struct {
	centre r2.Vec
	radius float64
}

// follow moves the window with the robot, and forgets what it leaves behind.
func (g *Grid) follow(robot r3.Vec) {
	next := window{r2.Vec{X: robot.X, Y: robot.Y}, g.limits.WindowRadius}
	if next.radius == g.window.radius && r2.Norm(r2.Sub(next.centre, g.window.centre)) <= windowSlack {
		return
	}
	if g.window = next; next.radius == 0 {
		return
	}
	for tile, s := range g.tiles.all() {
		if g.window.holds(tile) {
			continue
		}
		inside := g.window.cells(tile)
		if !slices.ContainsFunc(s.layers, func(l layer) bool { return !inside.covers(&l.cells) }) {
			continue
		}
		layers := g.own(tile).layers
		for i := range layers {
			layers[i].cells.intersect(&inside)
		}
		g.prune(tile, func(l layer) bool { return l.cells.Empty() })
	}
}

// holds reports whether a tile is well inside the window.
func (w window) holds(t Tile) bool {
	reach := w.radius - windowSlack - tileSize*math.Sqrt2/2
	return w.radius == 0 || reach > 0 && r2.Norm2(r2.Sub(t.centre(), w.centre)) <= reach*reach
}

// cells returns a tile's columns that lie wholly inside the window.
func (w window) cells(t Tile) (inside Bits) {
	radius := (w.radius-windowSlack)/CellSize - math.Sqrt2/2
	centre := r2.Scale(1/CellSize, r2.Sub(w.centre, t.Cell(0, 0).Centre()))
	for y := range inside {
		if across := math.Abs(float64(y) - centre.Y); across < radius {
			half := math.Sqrt(radius*radius - across*across)
			inside[y] = columnsBelow(centre.X+half, 1) &^ columnsBelow(centre.X-half, 1)
		}
	}
	return inside
}

// clip removes the columns outside the window, and reports whether any is left.
func (w window) clip(t Tile, cells *Bits) bool {
	if w.holds(t) {
		return true
	}
	inside := w.cells(t)
	cells.intersect(&inside)
	return !cells.Empty()
}
