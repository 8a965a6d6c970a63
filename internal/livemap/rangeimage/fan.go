package rangeimage

// fan holds the beams of a 2-D scan, by column.
type fan struct {
	beams [columns]beam
	// returned marks the directions from which something has ever come back. An empty beam
	// in any other may be masked by the driver, and proves nothing.
	returned [columns]bool
}

const (
	// widestGap is the most columns, 5.6°, from a point to a beam beside it.
	widestGap = 64
	// sameDirection is how many columns a beam may stray from one scan to the next.
	sameDirection = 2
)

func (f *fan) reset() { clear(f.beams[:]) }

func (f *fan) at(column int) beam { return f.beams[column&(columns-1)] }

// addEmpty comes before addReturns. De-skewing may turn a return into a masked sector, but
// the sector's own empty beams are then in the way, and it stays masked.
func (f *fan) addEmpty(directions []polar) {
	for _, d := range directions {
		if d.row != 0 {
			f.beams[d.column] = noReturn
		}
	}
}

func (f *fan) addReturns(ends []polar) {
	for _, end := range ends {
		if end.row == 0 {
			continue
		}
		for column := int(end.column) - sameDirection; column <= int(end.column)+sameDirection; column++ {
			if f.at(column) == noBeam {
				f.returned[column&(columns-1)] = true
			}
		}
		f.beams[end.column] = max(f.beams[end.column], beamOf(end.distance))
	}
}

func (f *fan) finish() {}

// next returns the column of the first beam from a column on, or of a gap if there is none.
func (f *fan) next(column, step int) int {
	for end := column + step*widestGap; column != end && f.at(column) == noBeam; {
		column += step
	}
	return column
}

func (f *fan) misses(dst []Miss, points []polar, first int, q query) []Miss {
	for i, p := range points {
		if miss, ok := f.test(p); ok && (p.distance <= q.oneSided || miss.Surrounded || miss.NoReturn) {
			miss.Index, miss.Range = first+i, p.distance
			miss.OffPlane = p.distance * abs(float32(p.row)+0.5-horizon) / stepsPerRadian
			dst = append(dst, miss)
		}
	}
	return dst
}

// test compares a point with the two beams beside it.
func (f *fan) test(p polar) (miss Miss, ok bool) {
	if p.row == 0 {
		return miss, false
	}
	own := int(p.column)
	near, far := f.next(own, -1), f.next(own+1, 1)
	miss.Spacing = p.across(far - near)
	if far-own < own-near {
		near, far = far, near
	}
	miss.Direct = max(own-near, near-own) <= sameDirection

	// A beam passes if it ends behind the point by more than noise and error in the poses.
	stopped, a, b := beamOf(1.01*p.distance+0.05), f.at(near), f.at(far)
	if a == noReturn {
		// An empty beam beside a return may be a dropout, so both must be empty.
		miss.NoReturn, miss.Masked = true, !f.returned[near&(columns-1)]
		return miss, !b.isReturn()
	}
	miss.Surrounded = b.isReturn() && b < stopped
	return miss, a.isReturn() && a < stopped
}

func (f *fan) surface(p polar) Surface {
	// A thing is thin if it is less wide than this. Beams half as far apart are sure to hit a pole.
	const thin = 0.05
	own := int(p.column)
	left, right := f.next(own-1, -1), f.next(own+1, 1)
	spacing, skip := p.across(min(own-left, right-own)), 1+int(min(thin/p.across(1), columns/8))
	if f.at(f.next(own-skip, -1)).endsNear(p.distance) || f.at(f.next(own+skip, 1)).endsNear(p.distance) {
		return Surface{Spacing: spacing}
	}
	a, b, self := f.at(left), f.at(right), beamOf(p.distance)
	apart := min(a, b).isReturn() && !a.endsNear(p.distance) && !b.endsNear(p.distance)
	between := min(a, b) < self && self < max(a, b)
	return Surface{Lone: apart && between, Dense: spacing < thin/2}
}
