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
	newer, older map[Tile]*Bits
	since        time.Duration
}

func (in *intrusions) advance(now time.Duration) {
	if now-in.since >= intrusionPeriod {
		in.newer, in.older, in.since = nil, in.newer, now
	}
}

func (in *intrusions) add(c Cell) {
	if in.newer == nil {
		in.newer = map[Tile]*Bits{}
	}
	if in.newer[c.Tile()] == nil {
		in.newer[c.Tile()] = new(Bits)
	}
	in.newer[c.Tile()].add(c)
}

func (in *intrusions) has(c Cell) bool {
	newer, older := in.newer[c.Tile()], in.older[c.Tile()]
	return newer != nil && newer.Has(c) || older != nil && older.Has(c)
}

// Intrude tells the grid of a new obstacle point, and reports whether it lies in space
// that was seen empty. If so, something has moved in, and its inside cannot be seen. The
// columns behind the point are then forgotten at every height.
func (g *Grid) Intrude(sensor, point r3.Vec) bool {
	if !g.wasEmpty(point) && !g.intrusions.has(CellAt(point.X, point.Y)) {
		return false
	}
	at, away := r2.Vec{X: point.X, Y: point.Y}, r2.Vec{X: point.X - sensor.X, Y: point.Y - sensor.Y}
	step := r2.Scale(CellSize/2/max(r2.Norm(away), math.SmallestNonzeroFloat32), away)
	previous, unfree := Cell{math.MinInt64, 0}, 0
	for i := 0; i <= 2*intrusionDepth/CellSize && unfree < thinnestWall; i, at = i+1, r2.Add(at, step) {
		if cell := CellAt(at.X, at.Y); cell != previous {
			if previous, unfree = cell, unfree+1; g.forget(cell) || g.intrusions.has(cell) {
				g.intrusions.add(cell)
				unfree = 0
			}
		}
	}
	return true
}

// forget removes a column from every layer, and reports whether any had it.
func (g *Grid) forget(c Cell) (wasFree bool) {
	s := g.tiles.at(c.Tile())
	for i := 0; s != nil && i < len(s.layers); i++ {
		if s.layers[i].cells.Has(c) {
			s, wasFree = g.own(c.Tile()), true
			s.layers[i].cells.remove(c)
		}
	}
	return wasFree
}

// wasEmpty asks for empty space on both sides, since there always is some just above a
// box and just below a table.
func (g *Grid) wasEmpty(point r3.Vec) bool {
	cell := CellAt(point.X, point.Y)
	s := g.tiles.at(cell.Tile())
	if s == nil {
		return false
	}
	var below, above bool
	for i := range s.layers {
		l := &s.layers[i]
		isBelow, isAbove := l.liesJustBelow(point.Z), l.liesJustBelow(point.Z+CellSize-heightNoise)
		if (isBelow || isAbove) && l.cells.Has(cell) {
			below, above = below || isBelow, above || isAbove
		}
	}
	return below && above
}
