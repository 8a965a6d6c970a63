package freespace

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"
)

const (
	// intrusionDepth is how far behind its near side a thing that has moved in may reach.
	intrusionDepth = 0.5
	// thinnestWall is how many columns in a row that are not free stop such a thing.
	// Otherwise every error in a pose would eat into the room behind a wall.
	thinnestWall = 2
	// An intrusion is remembered for from one to two periods.
	intrusionPeriod = time.Second / 2
)

// intrusions is the columns that were forgotten lately. A thing that keeps moving shows
// its next side in those, and they are no wall.
type intrusions struct {
	tiles map[Tile]*forgotten
	since time.Duration
}

// forgotten is one tile's part of the intrusions.
type forgotten struct {
	newer, older Bits // These are of this period and of the one before.
	// starts holds where the present scan's intrusions began. A camera sees dozens of points
	// of a walker in one column.
	starts Bits
}

func (f *forgotten) has(c Cell) bool { return f != nil && (f.newer.Has(c) || f.older.Has(c)) }

// advance ends a scan.
func (in *intrusions) advance(now time.Duration) {
	if now-in.since < intrusionPeriod {
		for _, f := range in.tiles {
			f.starts = Bits{}
		}
		return
	}
	in.since = now
	for tile, f := range in.tiles {
		if *f = (forgotten{older: f.newer}); f.older.Empty() {
			delete(in.tiles, tile)
		}
	}
}

func (in *intrusions) of(t Tile) *forgotten {
	f := in.tiles[t]
	if f == nil {
		if f = new(forgotten); in.tiles == nil {
			in.tiles = map[Tile]*forgotten{}
		}
		in.tiles[t] = f
	}
	return f
}

// Intrude tells the grid of a new obstacle point, and reports whether it lies in space
// that was seen empty. If so, something has moved in, and its inside cannot be seen. The
// columns behind the point are then forgotten at every height.
func (g *Grid) Intrude(sensor, point r3.Vec) bool {
	cell := CellAt(point.X, point.Y)
	tile := cell.Tile()
	lately := g.intrusions.tiles[tile]
	if lately != nil && lately.starts.Has(cell) {
		return true
	}
	s := g.tiles.at(tile)
	if s == nil || !lately.has(cell) && !s.wasEmpty(cell, point.Z) {
		return false
	}
	at, away := r2.Vec{X: point.X, Y: point.Y}, r2.Vec{X: point.X - sensor.X, Y: point.Y - sensor.Y}
	step := r2.Scale(CellSize/2/max(math.Sqrt(r2.Norm2(away)), math.SmallestNonzeroFloat32), away)
	lately = g.intrusions.of(tile)
	lately.starts.add(cell)
	for i, unfree := 0, 0; i <= 2*intrusionDepth/CellSize && unfree < thinnestWall; i, at = i+1, r2.Add(at, step) {
		previous := cell
		if cell = CellAt(at.X, at.Y); cell == previous && i > 0 {
			continue
		}
		if cell.Tile() != tile {
			tile = cell.Tile()
			s, lately = g.tiles.at(tile), g.intrusions.of(tile)
		}
		if s.has(cell) {
			s = g.own(tile)
			for i := range s.layers {
				s.layers[i].cells.remove(cell)
			}
		} else if !lately.has(cell) {
			unfree++
			continue
		}
		lately.newer.add(cell)
		unfree = 0
	}
	return true
}

// has reports whether a column is free at any height.
func (s *stack) has(c Cell) bool {
	for i := 0; s != nil && i < len(s.layers); i++ {
		if s.layers[i].cells.Has(c) {
			return true
		}
	}
	return false
}

// wasEmpty asks for empty space on both sides of a height, since there always is some just
// above a box and just below a table.
func (s *stack) wasEmpty(c Cell, height float64) bool {
	var below, above bool
	for i := range s.layers {
		if l := &s.layers[i]; l.cells.Has(c) {
			below, above = below || l.liesJustBelow(height), above || l.liesJustBelow(height+CellSize-heightNoise)
		}
	}
	return below && above
}
