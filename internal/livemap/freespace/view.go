package freespace

import (
	"iter"
	"time"
)

const (
	regionShift = 3
	regionSide  = 1 << regionShift
	// sameHeight keeps a layer on the very edge of a band from being lost to rounding.
	sameHeight = 1e-3
)

// stack is one tile's layers.
type stack struct {
	layers []layer
	epoch  uint64 // See [Grid.epoch].
	// seen is when a scan last looked here. It changes while the stack is shared, so only
	// the grid reads it.
	seen time.Duration
}

// region is a square of tiles. Two levels keep the part that a change must copy small.
type region struct {
	stacks [regionSide * regionSide]*stack
	count  int
	epoch  uint64
}

// place returns the key of a tile's region, and its index there.
func (t Tile) place() (key Tile, index int) {
	return Tile{t.X >> regionShift, t.Y >> regionShift}, int(t.Y&(regionSide-1)<<regionShift | t.X&(regionSide-1))
}

// tiles is a sparse grid of stacks.
type tiles map[Tile]*region

func (ts tiles) at(t Tile) *stack {
	key, index := t.place()
	if r := ts[key]; r != nil {
		return r.stacks[index]
	}
	return nil
}

func (ts tiles) all() iter.Seq2[Tile, *stack] {
	return func(yield func(Tile, *stack) bool) {
		for key, r := range ts {
			for i, s := range &r.stacks {
				tile := Tile{key.X<<regionShift + int32(i%regionSide), key.Y<<regionShift + int32(i/regionSide)}
				if s != nil && !yield(tile, s) {
					return
				}
			}
		}
	}
}

// View is one state of a grid. It never changes, and any number of goroutines may read
// it. A nil view has seen nothing.
type View struct{ tiles tiles }

// Within returns a tile's columns that were seen empty at some height from low to high.
func (v *View) Within(t Tile, low, high float64) Bits {
	return v.gather(t, func(l *layer) bool { return float64(l.low) >= low-sameHeight && float64(l.high) <= high+sameHeight })
}

// Below returns a tile's columns that were seen empty at a height or up to [CellSize]
// below it. Nothing that stands on the ground there reaches that height.
func (v *View) Below(t Tile, height float64) Bits {
	return v.gather(t, func(l *layer) bool { return l.liesJustBelow(height) })
}

// heightNoise is how far a return's height may be from that of the beams round it.
const heightNoise = 0.0125

func (l *layer) liesJustBelow(height float64) bool {
	return float64(l.high) >= height-CellSize && float64(l.low) <= height+heightNoise
}

func (v *View) gather(t Tile, wanted func(*layer) bool) (cells Bits) {
	if v == nil {
		return cells
	}
	if s := v.tiles.at(t); s != nil {
		for i := range s.layers {
			if wanted(&s.layers[i]) {
				cells.unite(&s.layers[i].cells)
			}
		}
	}
	return cells
}

// Tiles yields, in no order, the tiles in which anything was seen empty.
func (v *View) Tiles() iter.Seq[Tile] {
	return func(yield func(Tile) bool) {
		if v == nil {
			return
		}
		for tile := range v.tiles.all() {
			if !yield(tile) {
				return
			}
		}
	}
}
