package rangeimage

import "cmp"

// The finest cells are 4 columns by 4 rows, or 0.35° across. Each level doubles that, up to 5.6°.
const (
	finest, coarsest = 2, 6
	// maskShift is the level at which directions are remembered to have had a return.
	maskShift = 3
)

// pyramid holds the beams of a 3-D scan. Each cell has the one that ends first.
type pyramid struct {
	levels      [coarsest + 1]level // Those below finest are unused.
	bottom, top int                 // No beam lies outside these rows.
	// returned marks the directions from which something has ever come back.
	returned [rows >> maskShift][columns >> maskShift]bool
}

// level is a grid whose cells are 1<<shift columns and rows across.
type level struct {
	cells []beam
	width int
}

func (l *level) row(y int) []beam { return l.cells[y*l.width:][:l.width] }

func (l *level) at(x, y int) beam { return l.cells[y*l.width+x&(l.width-1)] }

func newPyramid() *pyramid {
	y := &pyramid{bottom: rows}
	for shift := finest; shift <= coarsest; shift++ {
		y.levels[shift] = level{make([]beam, columns>>shift*(rows>>shift)), columns >> shift}
	}
	return y
}

func (y *pyramid) reset() {
	for shift := finest; shift <= coarsest && y.bottom <= y.top; shift++ {
		l := &y.levels[shift]
		clear(l.cells[y.bottom>>shift*l.width : (y.top>>shift+1)*l.width])
	}
	y.bottom, y.top = rows, 0
}

func (y *pyramid) add(p polar, b beam) {
	cell := &y.levels[finest].cells[int(p.row>>finest)*(columns>>finest)+int(p.column>>finest)]
	*cell = max(*cell, b)
	y.bottom, y.top = min(y.bottom, int(p.row)), max(y.top, int(p.row))
}

func (y *pyramid) addEmpty(directions []polar) {
	for _, d := range directions {
		if d.row != 0 {
			y.add(d, noReturn)
		}
	}
}

func (y *pyramid) addReturns(ends []polar) {
	for _, end := range ends {
		if end.row != 0 {
			y.add(end, beamOf(end.distance))
			y.returned[end.row>>maskShift][end.column>>maskShift] = true
		}
	}
}

// finish fills each level from the one below.
func (y *pyramid) finish() {
	for shift := finest + 1; shift <= coarsest; shift++ {
		for row := y.bottom >> shift; row <= y.top>>shift; row++ {
			lower, upper, out := y.levels[shift-1].row(2*row), y.levels[shift-1].row(2*row+1), y.levels[shift].row(row)
			for x := range out {
				out[x] = max(lower[2*x], lower[2*x+1], upper[2*x], upper[2*x+1])
			}
		}
	}
}

// neighbours returns the beams in the cells below, above, left and right of a point's own.
func (y *pyramid) neighbours(p polar, shift uint) [4]beam {
	l, x, row := &y.levels[shift], int(p.column>>shift), int(p.row>>shift)
	return [4]beam{l.at(x, row-1), l.at(x, row+1), l.at(x-1, row), l.at(x+1, row)}
}

func (y *pyramid) misses(dst []Miss, points []polar, first int, oneSided bool) []Miss {
	const border = 1 << coarsest / 2
	cells := &y.levels[finest]
	for i, p := range points {
		if int(p.row) < y.bottom-border || int(p.row) > y.top+border {
			continue
		}
		// A beam passes if it ends behind the point by more than noise and error in the poses.
		// A camera's noise grows with the square of the range, and a far point is a lidar's.
		margin := 0.03 + 0.004*p.distance*p.distance
		if p.distance > 6 {
			margin = 0.08 + p.distance/64
		}
		stopped, x, row := beamOf(p.distance+margin), int(p.column>>finest), int(p.row>>finest)
		own := cells.at(x, row)
		if own >= stopped || !oneSided && max(cells.at(x, row-1), cells.at(x, row+1)) >= stopped {
			continue // Most points are still there, or hidden.
		}
		if miss, ok := y.test(p, own, stopped); ok && (oneSided || miss.Surrounded) {
			miss.Index, miss.Range = first+i, p.distance
			dst = append(dst, miss)
		}
	}
	return dst
}

// test looks ever farther to each side of a point for the nearest beam, until it has all
// four or one that is stopped. The beam in the point's own cell is not.
func (y *pyramid) test(p polar, own, stopped beam) (miss Miss, ok bool) {
	ok = own != noBeam
	miss = Miss{Direct: ok, NoReturn: own == noReturn}
	var sides [4]beam
	for shift := uint(finest); shift <= coarsest && !miss.Surrounded; shift++ {
		for i, b := range y.neighbours(p, shift) {
			sides[i] = cmp.Or(sides[i], b)
		}
		first, last := max(sides[0], sides[1], sides[2], sides[3]), min(sides[0], sides[1], sides[2], sides[3])
		if first >= stopped {
			break
		}
		if miss.Surrounded = last != noBeam; miss.Surrounded || !ok {
			miss.Spacing = p.across(1 << shift)
		}
		if !ok && first != noBeam {
			ok, miss.NoReturn = true, first == noReturn
		}
	}
	return miss, ok && (!miss.NoReturn || y.returned[p.row>>maskShift][p.column>>maskShift])
}

// spacing finds the finest level at which a return has neighbours both beside it and above
// or below. Only the thing's height is judged, since rings lie much farther apart than columns.
func (y *pyramid) spacing(p polar) (metres float32, wide bool) {
	for shift := uint(finest); shift <= coarsest && p.row != 0; shift++ {
		if n := y.neighbours(p, shift); n[0]|n[1] != noBeam && n[2]|n[3] != noBeam {
			return p.across(1 << shift), n[0].endsNear(p.distance) || n[1].endsNear(p.distance)
		}
	}
	return 0, false
}
