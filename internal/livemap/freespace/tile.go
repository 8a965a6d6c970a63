package freespace

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// CellSize is the side of a column, and the distance between layers, in metres.
	CellSize = 0.05
	// TileSide is how many columns lie along a tile's side.
	TileSide = 1 << tileShift

	tileShift = 5
	tileSize  = TileSide * CellSize
)

// Cell names a column by its distance, in columns, from the frame's origin.
type Cell struct{ X, Y int64 }

// CellAt returns the column that holds a position.
func CellAt(x, y float64) Cell {
	return Cell{int64(math.Floor(x / CellSize)), int64(math.Floor(y / CellSize))}
}

// Centre returns the middle of the column.
func (c Cell) Centre() r2.Vec {
	return r2.Vec{X: (float64(c.X) + 0.5) * CellSize, Y: (float64(c.Y) + 0.5) * CellSize}
}

// Tile returns the tile that holds the column.
func (c Cell) Tile() Tile { return Tile{int32(c.X >> tileShift), int32(c.Y >> tileShift)} }

// Tile names a square of columns by its distance, in tiles, from the frame's origin.
type Tile struct{ X, Y int32 }

// Cell returns the column that lies x and y columns from the tile's first.
func (t Tile) Cell(x, y int) Cell {
	return Cell{int64(t.X)<<tileShift + int64(x), int64(t.Y)<<tileShift + int64(y)}
}

// Corner returns where the tile begins.
func (t Tile) Corner() r2.Vec { return r2.Vec{X: float64(t.X) * tileSize, Y: float64(t.Y) * tileSize} }

func (t Tile) centre() r2.Vec { return r2.Add(t.Corner(), r2.Vec{X: tileSize / 2, Y: tileSize / 2}) }

// Bits is a set of one tile's columns. Bit x of element y stands for [Tile.Cell](x, y).
type Bits [TileSide]uint32

// Has reports whether a column of the tile is in the set.
func (b *Bits) Has(c Cell) bool { return b[c.Y&(TileSide-1)]>>(c.X&(TileSide-1))&1 != 0 }

// Empty reports whether the set has no columns.
func (b *Bits) Empty() bool { return *b == Bits{} }

func (b *Bits) add(c Cell) { b[c.Y&(TileSide-1)] |= 1 << (c.X & (TileSide - 1)) }

func (b *Bits) remove(c Cell) { b[c.Y&(TileSide-1)] &^= 1 << (c.X & (TileSide - 1)) }

func (b *Bits) unite(other *Bits) {
	for y := range b {
		b[y] |= other[y]
	}
}

func (b *Bits) intersect(other *Bits) {
	for y := range b {
		b[y] &= other[y]
	}
}

func (b *Bits) covers(other *Bits) bool {
	var missing uint32
	for y := range b {
		missing |= other[y] &^ b[y]
	}
	return missing == 0
}

// layer is the columns of one tile that were seen empty at about one height.
type layer struct {
	level level
	// Each column was seen empty at some height from low to high.
	low, high float32
	// No column was seen earlier than since.
	since time.Duration
	cells Bits
}

// level says which layers may be merged: those of one kind within one step of [CellSize].
// A 2-D scan's are kept apart from the others, so that both keep their exact heights.
type level struct {
	step int32
	flat bool
}

func levelAt(height float64, flat bool) level {
	return level{int32(math.Floor(height / CellSize)), flat}
}

// middle returns the height at which a 3-D scan's layer is taken.
func (l level) middle() float64 { return (float64(l.step) + 0.5) * CellSize }

// merge adds the columns of a layer of the same level.
func (l *layer) merge(other *layer) {
	l.low, l.high, l.since = min(l.low, other.low), max(l.high, other.high), min(l.since, other.since)
	l.cells.unite(&other.cells)
}

// patch is a layer with its place.
type patch struct {
	tile Tile
	layer
}
