package freespace

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// canvasSide is how many columns hold [Range] on each side of a sensor, in whole tiles.
const (
	canvasSide  = 448
	canvasWords = canvasSide / 64
)

// point is a position on a canvas, in columns.
type point struct{ x, y float32 }

// canvas finds the columns that lie wholly inside closed outlines.
type canvas struct {
	first  Tile  // The tile in the corner.
	centre point // Where the sensor is.

	// crossings has a bit flipped wherever an outline crosses the lower side of a row, and
	// touched has one set for each column that an outline passes through.
	crossings, touched [canvasSide][canvasWords]uint64
	// Everything drawn lies in these rows, and in the words that have a bit in usedWords.
	bottom, top int
	usedWords   uint

	halves [2]Bits // The tiles that are being filled.
}

// centreOn places an empty canvas round a sensor.
func (c *canvas) centreOn(sensor r3.Vec) {
	c.first = CellAt(sensor.X-Range-CellSize, sensor.Y-Range-CellSize).Tile()
	c.centre = c.pointAt(sensor)
	c.bottom, c.top, c.usedWords = canvasSide, -1, 0
}

func (c *canvas) pointAt(p r3.Vec) point {
	corner := c.first.Corner()
	return point{float32((p.X - corner.X) / CellSize), float32((p.Y - corner.Y) / CellSize)}
}

// along returns the point some metres from the sensor in a direction.
func (c *canvas) along(direction point, metres float32) point {
	// The conversions forbid fused multiply-adds, so one corner always gets the same bits.
	columns := metres * (1 / CellSize)
	return point{c.centre.x + float32(direction.x*columns), c.centre.y + float32(direction.y*columns)}
}

// edge draws one side of an outline. Both ends are within [Range] of the sensor.
func (c *canvas) edge(from, to point) {
	if from.y > to.y {
		from, to = to, from
	}
	row, last, x, end := int(from.y), int(to.y), int(from.x), int(to.x)
	left, right := min(x, end), max(x, end)
	c.bottom, c.top = min(c.bottom, row), max(c.top, last)
	c.usedWords |= 2<<(uint(right)/64) - 1<<(uint(left)/64)
	if row < last {
		slope := (to.x - from.x) / (to.y - from.y)
		for ; row < last; row++ {
			next := min(max(int(from.x+slope*(float32(row+1)-from.y)), left), right)
			c.touch(row, x, next)
			c.crossings[row+1][uint(next)/64] ^= 1 << (uint(next) % 64)
			x = next
		}
	}
	c.touch(last, x, end)
}

// touch marks the columns of a row from a to b, which come in either order.
func (c *canvas) touch(row, a, b int) {
	left, right := uint(min(a, b)), uint(max(a, b))
	words, span := &c.touched[row], uint64(math.MaxUint64)<<(left%64)
	for word := left / 64; word < right/64; word++ {
		words[word] |= span
		span = math.MaxUint64
	}
	words[right/64] |= span & (math.MaxUint64 >> (63 - right%64))
}

// fill yields the columns inside the outlines, tile by tile, and leaves the canvas empty.
// The caller takes every tile.
func (c *canvas) fill() iter.Seq2[Tile, *Bits] {
	return func(yield func(Tile, *Bits) bool) {
		for y := c.bottom / TileSide; y*TileSide <= c.top; y++ {
			var inside [TileSide]uint64 // All ones in the rows that are inside at the word's start.
			for word := range canvasWords {
				if c.usedWords>>word == 0 || c.usedWords&(2<<word-1) == 0 {
					continue
				}
				used := c.fillWord(y, word, &inside)
				for half := range c.halves {
					tile := Tile{c.first.X + int32(2*word+half), c.first.Y + int32(y)}
					if uint32(used>>(32*half)) != 0 && !yield(tile, &c.halves[half]) {
						return
					}
				}
			}
		}
		c.bottom, c.top, c.usedWords = canvasSide, -1, 0
	}
}

// fillWord fills the two tiles that share a word into c.halves, and returns the union of
// their rows.
func (c *canvas) fillWord(tileRow, word int, inside *[TileSide]uint64) (used uint64) {
	c.halves = [2]Bits{}
	first := tileRow * TileSide
	for row := max(first, c.bottom); row <= min(first+TileSide-1, c.top); row++ {
		y, bits := row%TileSide, c.crossings[row][word]
		// A column is inside if an odd number of crossings lie to its left.
		bits ^= bits << 1
		bits ^= bits << 2
		bits ^= bits << 4
		bits ^= bits << 8
		bits ^= bits << 16
		bits ^= bits<<32 ^ inside[y]
		inside[y] = -(bits >> 63)
		bits &^= c.touched[row][word]
		c.crossings[row][word], c.touched[row][word] = 0, 0
		c.halves[0][y], c.halves[1][y] = uint32(bits), uint32(bits>>32)
		used |= bits
	}
	return used
}
