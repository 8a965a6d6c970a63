package rangeimage

// bound is what the beams round one direction prove.
type bound struct {
	// around is how far the beams on every side all reach, or 0 if a side has none.
	around centimetres
	// along is how far a beam may be trusted about a point that lies right on it.
	// It is at least around.
	along centimetres
	// spacing is the widest step, in cells, between those beams. It is 0 where the
	// scan says nothing.
	spacing uint16
}

// meet returns what a and b both prove, when they lie the given number of cells apart.
func meet(a, b bound, step uint16) bound {
	return bound{min(a.around, b.around), min(a.along, b.along), max(a.spacing, b.spacing, step)}
}

const (
	// longestStep is the widest spacing of beams, in cells, between which anything is
	// cleared. It is 5.6 degrees.
	longestStep = 16
	// sparseStep is the spacing of rings, about a degree, from which a lidar misses
	// too much unless each ring is also trusted by itself.
	sparseStep = 3
	// A ring that passes over a surface is trusted only while it is this far above it.
	headroom         = 0.04
	headroomPerMetre = 0.005
)

// knot is a cell of a row or column that has a bound of its own.
type knot struct {
	bound
	step uint16 // The distance to the next knot if the two are neighbouring beams, else 0.
	at   int32
}

// line holds the knots of a row or column in order, after and before one that is blank.
type line []knot

func (l *line) start() { *l = append((*l)[:0], knot{at: -4 * columns}) }

func (l *line) add(at int, b bound) { *l = append(*l, knot{bound: b, at: int32(at)}) }

// finish finds which knots are neighbouring beams. A step much longer than both of the
// steps beside it is a hole where beams had no return, and nothing is known in there.
func (l *line) finish() {
	l.add(4*columns, bound{})
	knots := *l
	stepAfter := func(i int) int32 {
		if step := knots[i+1].at - knots[i].at; step <= longestStep {
			return step
		}
		return 0
	}
	before, step := int32(0), int32(0)
	for i := 0; i+2 < len(knots); i++ {
		after := stepAfter(i + 1)
		if step <= max(before, after)+1 {
			knots[i].step = uint16(step)
		}
		before, step = step, after
	}
}

// spread bounds each knot by its two neighbours, and each cell between two knots by both.
// The cell at a place is out[place&mask*pitch].
func (l line) spread(out []bound, pitch, mask int32) {
	for i := 1; i+1 < len(l); i++ {
		previous, own, next := &l[i-1], &l[i], &l[i+1]
		onward := meet(own.bound, next.bound, own.step)
		if previous.step > 0 && own.step > 0 {
			out[own.at&mask*pitch] = meet(previous.bound, onward, previous.step)
		} else {
			out[own.at&mask*pitch] = bound{spacing: max(own.spacing, previous.step, own.step)}
		}
		for at := own.at + 1; at < own.at+int32(own.step); at++ {
			out[at&mask*pitch] = onward
		}
	}
}

// spreadAlongColumn bounds a column's cells by the rings above and below them.
func (im *Image) spreadAlongColumn(column int) {
	im.line.start()
	for row := im.bottom; row <= im.top; row++ {
		if c := im.cells[row*stride+column]; c.last != 0 {
			im.line.add(row, bound{c.nearest(), c.nearest(), 1})
		}
	}
	im.line.finish()
	out := im.bounds[column:]
	if !im.flat {
		im.line.spread(out, stride, -1)
		im.line.trustRings(out)
	} else if own := &im.line[1]; own.at == horizon {
		out[horizon*stride] = own.bound
	}
}

// trustRings lets each of a sparse lidar's rings clear what lies right on it, although
// the ring beside it ends sooner or is missing. Otherwise the outermost rings, and the
// lowest one that clears the floor, would leave a trail behind everything that moves.
func (l line) trustRings(out []bound) {
	for i := 1; i+1 < len(l); i++ {
		below, own, above := &l[i-1], &l[i], &l[i+1]
		if max(below.step, own.step) < sparseStep {
			continue
		}
		out[own.at*stride].along = min(own.clearOf(below, below.step), own.clearOf(above, own.step))
	}
}

// clearOf returns how far k's beam stays well clear of a surface that runs from the end
// of its neighbour to its own end, as a floor does.
func (k *knot) clearOf(neighbour *knot, step uint16) centimetres {
	if step == 0 || neighbour.along >= k.along {
		return k.along
	}
	if neighbour.along == 0 {
		return 0
	}
	near, far := neighbour.along.metres(), k.along.metres()
	height, needed := float32(step)/cellsPerRadian*near, headroom+headroomPerMetre*far
	return max(neighbour.along, inCentimetres(far-needed*sqrt(height*height+(far-near)*(far-near))/height))
}

// spreadAlongRow bounds a row's cells by the columns to their left and right.
func (im *Image) spreadAlongRow(row int) {
	out := im.bounds[row*stride : row*stride+columns]
	// A row that reaches the seam is read past both ends, far enough for the cells at
	// the seam to have all their neighbours.
	overlap := 0
	if im.right-im.left == columns-1 {
		overlap = 3 * longestStep
	}
	im.line.start()
	for at := im.left - overlap; at <= im.right+overlap; at++ {
		if b := out[at&(columns-1)]; b.spacing > 0 {
			im.line.add(at, b)
		}
	}
	im.line.finish()
	knots := im.line.within(0, columns)
	knots.spread(out, 1, columns-1)
	if im.flat {
		knots.trustBeams(out)
	}
}

// within returns the knots from one place up to another, with one more at each end.
func (l line) within(from, to int32) line {
	for l[1].at < from {
		l = l[1:]
	}
	for l[len(l)-2].at >= to {
		l = l[:len(l)-1]
	}
	return l
}

// trustBeams lets each beam of a flat scan clear what lies right on it, although the
// beam beside it is stopped by the edge of something nearer or has no return. It is not
// trusted along a wall that it grazes, where each beam reaches farther than the last.
func (l line) trustBeams(out []bound) {
	for i := 1; i+1 < len(l); i++ {
		own := l[i].along
		near, far := own, own
		if l[i-1].step > 0 {
			near = l[i-1].along
		}
		if l[i].step > 0 {
			far = l[i+1].along
		}
		near, far = min(near, far), max(near, far)
		if grazes := own > near && far > own && far-own > (own-near)/4; !grazes {
			out[l[i].at].along = own
		}
	}
}
