package pool

import (
	"iter"
	"math"
	"slices"
)

// Depths are whole millimetres, and 0 is no reading.
const (
	// Farthest stands for every depth from 65.535 m up.
	Farthest = 1<<16 - 1
	// side is that of the largest tile, in pixels.
	side = 8
	// lanes is how many depths the kernels write at a time.
	lanes = 16
	// widestTile is the largest angle, in radians, that a tile may cover. The map clears
	// along the kept pixels' rays, so they must stay dense on a surface that is close.
	widestTile = 0.02
	// noise is how far, in metres, the depths of a flat surface may scatter at 1 m. That
	// grows with the square of the depth.
	noise = 0.004
)

// shapes lists the tiles from a pixel up. Each is two of the one before. They widen first,
// because a floor's depth changes from row to row but hardly along one.
var shapes = [...]struct{ width, height int }{{1, 1}, {2, 1}, {4, 1}, {4, 2}, {4, 4}, {8, 4}, {8, 8}}

// These index the widest shape of one row, and the largest shape.
const oneRow, top = 2, len(shapes) - 1

// Grid describes an image. Pitch is the angle between neighbouring pixels, in radians.
type Grid struct {
	Width, Height int
	Pitch         float64
}

// Tile names the nearest pixel of a tile, and says how many it stands for. For a tile with
// no reading, it names the middle and stands for none.
type Tile struct{ Column, Row, Pixels int32 }

// level holds a strip's tiles of one shape, row by row.
type level struct {
	nearest, farthest []uint16
	columns           int
	// sideBySide says that a tile's halves lie in one row, and not in one column.
	sideBySide bool
	// narrow says that the tile's angle is small enough.
	narrow bool
	// Its area is small enough up to the depth deepest, which is -1 if it never is. From the
	// depth blurred on a tile of up to 4 x 4 pixels is again, since the noise there is four times its side.
	deepest, blurred int
}

// Pooler holds the working storage. The zero value is ready.
type Pooler struct {
	levels          [len(shapes)]level
	grid            Grid
	spacing, beyond int // In millimetres.
	strip           int // The image's row at which the strip starts.
	tiles           []Tile
}

// Pool yields the tiles, a strip of rows at a time so that the work stays
// in the processor's cache. read fills in one of the image's rows.
//
// A tile covers at most a square of spacing metres, though it is never made finer than a
// quarter of the noise. If it is larger than 4 x 2 pixels, its depths differ by at most spacing
// plus the noise. One that lies wholly past maxDepth marks nothing, and is spared both tests.
// A spacing of 0 yields every pixel.
func (p *Pooler) Pool(g Grid, read func(depths []uint16, row int), spacing, maxDepth float64) iter.Seq[[]Tile] {
	return func(yield func([]Tile) bool) {
		p.prepare(g, spacing, maxDepth)
		for p.strip = 0; p.strip < g.Height; p.strip += side {
			p.load(read)
			p.tiles = p.tiles[:0]
			for column := range (g.Width + side - 1) / side {
				p.visit(top, column, 0)
			}
			if !yield(p.tiles) {
				return
			}
		}
	}
}

func (p *Pooler) prepare(g Grid, spacing, maxDepth float64) {
	p.grid, p.spacing, p.beyond = g, int(1000*spacing), int(min(1000*maxDepth, Farthest-1))
	const unit = side * lanes
	padded := (g.Width + unit - 1) / unit * unit
	for i, shape := range shapes {
		l := &p.levels[i]
		l.columns = padded / shape.width
		size := l.columns * side / shape.height
		l.nearest, l.farthest = slices.Grow(l.nearest[:0], size)[:size], slices.Grow(l.farthest[:0], size)[:size]
		angle := float64(shape.width) * g.Pitch
		l.narrow, l.deepest, l.blurred = i == 0 || angle <= widestTile, -1, Farthest
		if l.narrow && spacing > 0 {
			mean := math.Sqrt(float64(shape.width*shape.height)) * g.Pitch
			if l.deepest = int(min(1000*spacing/mean, Farthest-1)); shape.width < side {
				l.blurred = int(1000 * 4 * mean / noise)
			}
		}
	}
	clear(p.levels[0].nearest)
	p.levels[0].farthest = p.levels[0].nearest
}

// load reads a strip, and finds the nearest and farthest depth of its tiles of every shape.
func (p *Pooler) load(read func(depths []uint16, row int)) {
	pixels := &p.levels[0]
	for row := range side {
		if depths := pixels.nearest[row*pixels.columns:][:p.grid.Width]; p.strip+row < p.grid.Height {
			read(depths, p.strip+row)
		} else {
			clear(depths)
		}
	}
	for i := 1; i <= top; i++ {
		l, below := &p.levels[i], &p.levels[i-1]
		if l.sideBySide = l.columns < below.columns; l.sideBySide {
			joinColumns(&l.nearest[0], &l.farthest[0], &below.nearest[0], &below.farthest[0], len(l.nearest))
			continue
		}
		for at := 0; at < len(l.nearest); at += l.columns {
			joinRows(&l.nearest[at], &l.farthest[at], &below.nearest[2*at], &below.farthest[2*at], l.columns)
		}
	}
}

// visit keeps a tile whole, or else visits its halves.
func (p *Pooler) visit(shape, column, row int) {
	l := &p.levels[shape]
	at := row*l.columns + column
	nearest := int(l.nearest[at])
	switch {
	case nearest == 0 && l.narrow:
		// A smaller hole says little, since cameras leave such holes along every edge.
		if shape == top || !p.levels[shape+1].narrow {
			p.keepEmpty(shape, column, row)
		}
	case shape == 0,
		nearest > 0 && (nearest <= l.deepest || nearest > l.blurred) && (p.isSmooth(l, at) || p.isRagged(shape, 2*at-column)),
		nearest > p.beyond && l.deepest >= 0:
		p.keep(shape, column, row)
	case l.sideBySide:
		p.visit(shape-1, 2*column, row)
		p.visit(shape-1, 2*column+1, row)
	default:
		p.visit(shape-1, column, 2*row)
		p.visit(shape-1, column, 2*row+1)
	}
}

// isSmooth reports whether a tile's depths differ by no more than the spacing and the noise.
func (p *Pooler) isSmooth(l *level, at int) bool {
	nearest := int(l.nearest[at])
	return int(l.farthest[at])-nearest <= p.spacing+nearest*nearest/int(1000/noise)
}

// isRagged reports whether a tile that is not smooth is too small to be worth halving. What lies
// behind its nearest pixel then shows in the tiles beside it. Two smooth rows, as of a floor,
// are worth it. firstHalf is the index of the tile's upper row.
func (p *Pooler) isRagged(shape, firstHalf int) bool {
	rows := &p.levels[oneRow]
	return shape <= oneRow || shape == oneRow+1 && (!p.isSmooth(rows, firstHalf) || !p.isSmooth(rows, firstHalf+rows.columns))
}

func (p *Pooler) keepEmpty(shape, column, row int) {
	size := &shapes[shape]
	if column, row = column*size.width+size.width/2, p.strip+row*size.height+size.height/2; column < p.grid.Width && row < p.grid.Height {
		p.tiles = append(p.tiles, Tile{Column: int32(column), Row: int32(row)})
	}
}

// keep finds a tile's nearest pixel by following the half that holds it.
func (p *Pooler) keep(shape, column, row int) {
	size, l := &shapes[shape], &p.levels[shape]
	pixels := min(size.width, p.grid.Width-column*size.width) * min(size.height, p.grid.Height-p.strip-row*size.height)
	nearest := l.nearest[row*l.columns+column]
	// half is 0 if the first half holds the nearest depth, and else 1. It is a sum, because a
	// branch here could not be predicted.
	half := func(shape, column, row int) int {
		l := &p.levels[shape]
		return (int(l.nearest[row*l.columns+column]^nearest) + Farthest) >> 16
	}
	for ; shape > 0; shape-- {
		if p.levels[shape].sideBySide {
			column = 2*column + half(shape-1, 2*column, row)
		} else {
			row = 2*row + half(shape-1, column, 2*row)
		}
	}
	p.tiles = append(p.tiles, Tile{int32(column), int32(p.strip + row), int32(pixels)})
}
