package freespace

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"
)

// steepest is the greatest rise per metre of a 2-D scan that frees anything.
const steepest = 1

// addPlane adds what a 2-D scan saw: one sheet of space, which may be tilted.
func (l *Look) addPlane(s *Scan) {
	normal := s.Sensor.Rotate(r3.Vec{Z: 1})
	rise := r2.Vec{X: -normal.X / normal.Z, Y: -normal.Y / normal.Z}
	if !(r2.Norm(rise) <= steepest) {
		return
	}
	l.image.build(s)
	l.fan, l.seen = l.fan[:0], l.seen[:0]
	for sector, nearest := range l.image.cells[:sectors] {
		if nearest != 0 {
			l.fan, l.seen = append(l.fan, spoke{sector: sector}), append(l.seen, span{0, nearest.reach()})
		}
	}
	clear(l.image.cells[:sectors])
	if len(l.fan) < 2 {
		return
	}
	l.fan.setLimits(1)
	l.fan.draw(l.canvas, l.seen, 1)
	sensor := s.Sensor.Translation
	for tile, cells := range l.canvas.fill() {
		offset := r2.Sub(tile.Cell(0, 0).Centre(), r2.Vec{X: sensor.X, Y: sensor.Y})
		l.addSheet(tile, cells, sensor.Z+r2.Dot(rise, offset), r2.Scale(CellSize, rise))
	}
}

// addSheet adds one tile of a sheet, given its height over the first column and its rise
// per column. A sheet that is far from level is cut into a strip for each level.
func (l *Look) addSheet(tile Tile, cells *Bits, height float64, rise r2.Vec) {
	const last = TileSide - 1
	low := height + last*(min(rise.X, 0)+min(rise.Y, 0))
	high := height + last*(max(rise.X, 0)+max(rise.Y, 0))
	if high-low <= CellSize/2 {
		l.patches = append(l.patches, patch{tile, layer{level: levelAt((low+high)/2, true), low: float32(low), high: float32(high), cells: *cells}})
		return
	}
	rest := *cells
	for at := levelAt(low, true); !rest.Empty(); at.step++ {
		top := at.middle() + CellSize/2
		strip := layer{level: at, low: float32(max(low, top-CellSize)), high: float32(min(high, top))}
		for y := range rest {
			strip.cells[y] = rest[y] & columnsBelow(top-height-float64(y)*rise.Y, rise.X)
			rest[y] &^= strip.cells[y]
		}
		if !strip.cells.Empty() {
			l.patches = append(l.patches, patch{tile, strip})
		}
	}
}

// columnsBelow returns the columns x of a row for which x*rise is below a height.
func columnsBelow(height, rise float64) uint32 {
	switch {
	case height > max(0, (TileSide-1)*rise):
		return math.MaxUint32
	case height <= min(0, (TileSide-1)*rise):
		return 0
	case rise > 0:
		return 1<<uint(math.Ceil(height/rise)) - 1
	default:
		return math.MaxUint32 << uint(height/rise+1)
	}
}
