package navigate

import "github.com/unis/unis/internal/livemap/freespace"

const (
	patchSide   = 64
	patchBorder = (patchSide - freespace.TileSide) / 2
)

// patch is a set of the columns in one tile and a border round it. Bit x of element y is
// the column that lies x and y columns from the border's corner.
type patch [patchSide]uint64

// patchRound gathers a patch from a tile and its eight neighbours.
func patchRound(t freespace.Tile, cells func(freespace.Tile) freespace.Bits) (p patch) {
	for dy := range int32(3) {
		row := t.Y + dy - 1
		left, middle, right := cells(freespace.Tile{X: t.X - 1, Y: row}), cells(freespace.Tile{X: t.X, Y: row}), cells(freespace.Tile{X: t.X + 1, Y: row})
		for i := range middle {
			if y := int(dy-1)*freespace.TileSide + patchBorder + i; y >= 0 && y < patchSide {
				p[y] = uint64(left[i])>>patchBorder | uint64(middle[i])<<patchBorder | uint64(right[i])<<(patchSide-patchBorder)
			}
		}
	}
	return p
}

func (p *patch) has(x, y int) bool { return p[y]>>x&1 != 0 }

// addBox adds the columns that a box inside the patch overlaps.
func (p *patch) addBox(left, right, bottom, top float64) {
	for y := int(bottom); y <= int(top); y++ {
		p[y] |= uint64(2)<<int(right) - uint64(1)<<int(left)
	}
}

func (p *patch) unite(other *patch) {
	for y := range p {
		p[y] |= other[y]
	}
}

func (p *patch) subtract(other *patch) {
	for y := range p {
		p[y] &^= other[y]
	}
}

func (p *patch) intersection(other *patch) (both patch) {
	for y := range p {
		both[y] = p[y] & other[y]
	}
	return both
}

// shrunk returns the columns that are in the patch with all their eight neighbours.
func (p *patch) shrunk() (inner patch) {
	for y := 1; y < patchSide-1; y++ {
		row := p[y-1] & p[y] & p[y+1]
		inner[y] = row & (row << 1) & (row >> 1)
	}
	return inner
}

// lone returns the patch's columns that have no neighbour in it.
func (p *patch) lone() (alone patch) {
	for y := 1; y < patchSide-1; y++ {
		row := p[y-1] | p[y] | p[y+1]
		alone[y] = p[y] &^ (p[y-1] | p[y+1] | row<<1 | row>>1)
	}
	return alone
}

// spread adds the columns within some steps of the patch, by ways that avoid the barrier.
func (p *patch) spread(steps int, barrier *patch) {
	for step := range steps {
		before := *p
		for y := 1; y < patchSide-1; y++ {
			row := before[y-1] | before[y] | before[y+1]
			sideways := before[y]
			if step%2 == 0 {
				sideways = row // Diagonal steps on every other turn make the result nearly round.
			}
			p[y] |= (row | sideways<<1 | sideways>>1) &^ barrier[y]
		}
	}
}

// removeFrom takes the patch's columns out of its tile's.
func (p *patch) removeFrom(cells *freespace.Bits) {
	for y := range cells {
		cells[y] &^= uint32(p[y+patchBorder] >> patchBorder)
	}
}
