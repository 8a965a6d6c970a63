package freespace

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/tf"
)

// steepestMove is the greatest tilt, in radians, that columns can be carried through.
const steepestMove = 0.05

// Move carries the free space through a rigid motion, as when odometry restarts. The old
// columns do not line up with the new, so the free space loses a column at its edges. A
// motion that tips the columns over forgets them.
func (g *Grid) Move(motion tf.Transform) {
	old := g.tiles
	g.Clear()
	if motion.Rotate(r3.Vec{Z: 1}).Z < math.Cos(steepestMove) {
		return
	}
	// Several old tiles overlap each new one, which is sampled once for each level.
	type target struct {
		tile  Tile
		level level
	}
	done := map[target]bool{}
	for tile, s := range old.all() {
		for i := range s.layers {
			l := &s.layers[i]
			centre, height := tile.centre(), float64(l.low+l.high)/2
			moved := motion.Apply(r3.Vec{X: centre.X, Y: centre.Y, Z: height})
			if !(r3.Norm(moved) <= limits.Coordinate && math.Abs(moved.Z) < highest) {
				continue
			}
			for to := range tilesRound(r2.Vec{X: moved.X, Y: moved.Y}) {
				if !done[target{to, l.level}] {
					done[target{to, l.level}] = true
					g.resample(old, motion, to, l.level, moved.Z)
				}
			}
		}
	}
	g.evict()
}

// tilesRound yields the tiles that a turned tile with the given centre may overlap.
func tilesRound(centre r2.Vec) func(func(Tile) bool) {
	const reach = tileSize * math.Sqrt2 / 2
	first, last := CellAt(centre.X-reach, centre.Y-reach).Tile(), CellAt(centre.X+reach, centre.Y+reach).Tile()
	return func(yield func(Tile) bool) {
		for y := first.Y; y <= last.Y; y++ {
			for x := first.X; x <= last.X; x++ {
				if !yield(Tile{x, y}) {
					return
				}
			}
		}
	}
}

// resample adds the columns of a new tile, near a height, that come from free columns of
// one old level. A column must be free at its corners and its middle, and no old column
// fits between those.
func (g *Grid) resample(old tiles, motion tf.Transform, to Tile, from level, height float64) {
	corner, back := to.Corner(), motion.Inverse()
	origin := back.Apply(r3.Vec{X: corner.X, Y: corner.Y, Z: height})
	alongX, alongY := back.Rotate(r3.Vec{X: 1}), back.Rotate(r3.Vec{Y: 1})
	centre := r3.Add(origin, r3.Scale(tileSize/2, r3.Add(alongX, alongY)))
	source := gatherLevel(old, r2.Vec{X: centre.X, Y: centre.Y}, from)
	if source.count == 0 {
		return
	}

	start := r2.Scale(1/CellSize, r2.Sub(r2.Vec{X: origin.X, Y: origin.Y}, source.first.Corner()))
	sampleRow := func(x, y float64) (free uint64) {
		for i := range TileSide + 1 {
			u := x + float64(i)
			free |= source.bit(start.X+u*alongX.X+y*alongY.X, start.Y+u*alongX.Y+y*alongY.Y) << i
		}
		return free
	}
	p := patch{tile: to}
	below := sampleRow(0, 0)
	for y := range p.cells {
		above := sampleRow(0, float64(y+1))
		corners := below & above
		p.cells[y], below = uint32(corners&(corners>>1)&sampleRow(0.5, float64(y)+0.5)), above
	}
	if p.cells.Empty() {
		return
	}
	lean := tileSize / 2 * (math.Abs(alongX.Z) + math.Abs(alongY.Z))
	low, high := height+float64(source.low)-centre.Z-lean, height+float64(source.high)-centre.Z+lean
	p.level, p.low, p.high, p.since = levelAt((low+high)/2, from.flat), float32(low), float32(high), source.since
	g.add(&p)
}

// block is one level of three by three tiles.
type block struct {
	first     Tile
	cells     [3][3]Bits
	count     int
	low, high float32
	since     time.Duration
}

func gatherLevel(ts tiles, centre r2.Vec, wanted level) *block {
	middle := CellAt(centre.X, centre.Y).Tile()
	b := &block{first: Tile{middle.X - 1, middle.Y - 1}, low: math.MaxFloat32, high: -math.MaxFloat32, since: math.MaxInt64}
	for tile := range tilesRound(centre) {
		s := ts.at(tile)
		for i := 0; s != nil && i < len(s.layers); i++ {
			if l := &s.layers[i]; l.level == wanted {
				b.cells[tile.Y-b.first.Y][tile.X-b.first.X].unite(&l.cells)
				b.low, b.high, b.since = min(b.low, l.low), max(b.high, l.high), min(b.since, l.since)
				b.count++
			}
		}
	}
	return b
}

// bit returns 1 if the block is free at a position that counts in columns from its corner.
func (b *block) bit(x, y float64) uint64 {
	column, row := uint(x), uint(y)
	return uint64(b.cells[row/TileSide][column/TileSide][row%TileSide] >> (column % TileSide) & 1)
}
