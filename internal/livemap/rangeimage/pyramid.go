package rangeimage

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

// sides holds the nearest beam found so far on each side of a point.
type sides struct{ below, above, left, right beam }

// widen looks for those that are lacking in the cells next to the point's own, at a level.
func (y *pyramid) widen(s sides, p polar, shift uint) sides {
	l, x, row := &y.levels[shift], int(p.column>>shift), int(p.row>>shift)
	return sides{or(s.below, l.at(x, row-1)), or(s.above, l.at(x, row+1)), or(s.left, l.at(x-1, row)), or(s.right, l.at(x+1, row))}
}

func or(found, next beam) beam {
	if found != noBeam {
		next = found
	}
	return next
}

// own returns the beam in a point's cell at a level.
func (y *pyramid) own(p polar, shift uint) beam {
	return y.levels[shift].cells[int(p.row>>shift)*(columns>>shift)+int(p.column>>shift)]
}

// margin returns how far behind a point a beam must end to pass it, for noise and error in the
// poses. A camera's noise grows with the square of the range, and a far point is a lidar's.
func margin(distance float32) float32 {
	if distance > 6 {
		return 0.08 + distance/64
	}
	return 0.03 + 0.004*distance*distance
}

func (y *pyramid) misses(dst []Miss, points []polar, first int, q query) []Miss {
	const border = 1 << coarsest / 2
	for i, p := range points {
		if int(p.row) < y.bottom-border || int(p.row) > y.top+border {
			continue
		}
		stopped, own := beamOf(p.distance+q.margins*margin(p.distance)), y.own(p, finest)
		nearby := y.own(p, finest+1)
		if p.distance <= q.oneSided {
			nearby = or(own, nearby)
		}
		if or(nearby, y.own(p, finest+2)) >= stopped {
			continue // Most points are still there, or hidden.
		}
		if miss, ok := y.test(p, own, stopped); ok && (p.distance <= q.oneSided || miss.Surrounded || miss.NoReturn) {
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
	var s sides
	for shift := uint(finest); shift <= coarsest && !miss.Surrounded; shift++ {
		s = y.widen(s, p, shift)
		first, last := max(s.below, s.above, s.left, s.right), min(s.below, s.above, s.left, s.right)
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
	miss.Masked = miss.NoReturn && !y.returned[p.row>>maskShift][p.column>>maskShift]
	return miss, ok
}

// surface looks above and below a return for more of the thing that it hit. Only its height
// is judged, since a lidar's rings lie much farther apart than its columns.
func (y *pyramid) surface(p polar) Surface {
	const loneShift, loneRange, denseSpacing = finest + 2, 5, 0.04
	var s sides
	for shift := uint(finest); shift <= coarsest && p.row != 0; shift++ {
		s = y.widen(s, p, shift)
		dense := p.across(1<<shift) <= denseSpacing
		if s.below.endsNear(p.distance) || s.above.endsNear(p.distance) {
			if s.left|s.right != noBeam {
				return Surface{Spacing: p.across(1 << shift), Dense: dense}
			}
		} else if min(s.below, s.above, s.left, s.right) != noBeam {
			apart := !s.left.endsNear(p.distance) && !s.right.endsNear(p.distance)
			return Surface{Lone: apart && shift <= loneShift && p.distance < loneRange, Dense: dense}
		}
	}
	return Surface{}
}
