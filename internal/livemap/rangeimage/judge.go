package rangeimage

import "math"

// Verdict is what one scan says about one point.
type Verdict uint8

// The verdicts, from the weakest evidence against the point to the strongest.
const (
	// Unproven means that the point is hidden, out of view or still there.
	Unproven Verdict = iota
	// Pierced means that a beam went right through the point. One such beam may only
	// have grazed an edge, so it takes several to show that the point is gone.
	Pierced
	// Gone means that the beams all round the point reach well past it, and lie so close
	// together that they could not have missed the thing that it was measured on.
	Gone
)

const (
	// A beam pierces a point that is this near to its line.
	beamRadius         = 0.004
	beamRadiusPerMetre = 0.001
	// A flat scan concerns only the points this near to its plane.
	slab         = 0.02
	slabPerMetre = 0.005
)

// MayClear reports whether [Image.Judge] could say more than Unproven about a point.
// It is quick, and false for nearly all of a still scene.
func (im *Image) MayClear(point *[3]float32) bool {
	p := im.view.turn(im.view.offset(point))
	distance := p.length()
	if distance < im.minRange || !measurable(distance) || im.flat && abs(p.z) > slab+slabPerMetre*distance {
		return false
	}
	return distance < im.depths[cellAt(int(columnOf(p.x, p.y)), im.rowAt(p.z/distance))]
}

// Judge returns the scan's verdict on a point of which [Image.MayClear] is true.
func (im *Image) Judge(point *[3]float32, t Trait) Verdict {
	p := im.view.turn(im.view.offset(point))
	distance := p.length()
	b := im.bounds[cellAt(int(columnOf(p.x, p.y)), im.rowAt(p.z/distance))]
	switch {
	case distance < shortOf(b.around) && spacingAt(distance, b.spacing) <= float32(t.Grain) && (t.Flat || !im.flat):
		return Gone
	case im.pierces(p, distance):
		return Pierced
	default:
		return Unproven
	}
}

// pierces reports whether any beam passes through p and ends well behind it.
func (im *Image) pierces(p vector, distance float32) bool {
	radius := beamRadius + beamRadiusPerMetre*distance
	column, sine := columnOf(p.x, p.y)+columns, p.z/distance
	reach := lesser(radius/distance*cellsPerRadian, 1)
	top := min(im.rowAt(sine+reach/cellsPerRadian), im.top)
	for row := max(im.rowAt(sine-reach/cellsPerRadian), im.bottom); row <= top; row++ {
		for at := int(column - reach); at <= int(column+reach); at++ {
			for n := im.cells[cellAt(at, row)].last; n != 0; n = im.earlier[n] {
				beam := im.beam(n)
				length := beam.length()
				scale := distance / length
				miss := vector{beam.x*scale - p.x, beam.y*scale - p.y, beam.z*scale - p.z}
				if miss.dot(miss) <= radius*radius && distance < shortOf(length) {
					return true
				}
			}
		}
	}
	return false
}

// MayClearBox reports whether [Image.MayClear] could be true of any point in a box.
func (im *Image) MayClearBox(lo, hi *[3]float32) bool {
	v := &im.view
	from, to := v.offset(lo), v.offset(hi)
	middle := vector{(from.x + to.x) / 2, (from.y + to.y) / 2, (from.z + to.z) / 2}
	// The padding covers the rounding in which this differs from the test of a point.
	pad := 1e-4 + 1e-6*(abs(middle.x)+abs(middle.y)+abs(middle.z))
	half := vector{to.x - middle.x + pad, to.y - middle.y + pad, to.z - middle.z + pad}
	away := middle.abs()
	near := vector{
		greater(away.x, half.x) - half.x, greater(away.y, half.y) - half.y, greater(away.z, half.z) - half.z,
	}.length()
	far := vector{away.x + half.x, away.y + half.y, away.z + half.z}.length()

	centre, height := v.turn(middle), v.up.abs().dot(half)
	bottom, top := horizon, horizon
	if !im.flat {
		bottom, top = int(rowOf(-highestSine(height-centre.z, near, far))), int(rowOf(highestSine(centre.z+height, near, far)))
	} else if abs(centre.z)-height > slab+slabPerMetre*far {
		return false
	}
	left, right := columnsOf(centre, half.length())
	return im.deeperThan(near, left, right, max(bottom, im.bottom), min(top, im.top))
}

// highestSine bounds the sine of the elevation of points up to a height and between
// two distances.
func highestSine(height, near, far float32) float32 {
	switch {
	case height <= 0:
		return -lesser(abs(height)/far, 1)
	case height >= near:
		return 1
	default:
		return height / near
	}
}

// columnsOf returns the columns that a ball covers. They may run past the seam.
func columnsOf(centre vector, radius float32) (left, right int) {
	tangent := centre.x*centre.x + centre.y*centre.y - radius*radius
	if !(tangent > radius*radius/4) {
		return 0, columns - 1
	}
	// The tangent of an angle is more than the angle, and the factor covers the unevenness of the cells.
	half := 1.03 * cellsPerRadian * radius / sqrt(tangent)
	middle := columnOf(centre.x, centre.y) + columns
	return int(middle - half), int(middle + half)
}

// deeperThan reports whether any cell of a window may be deeper than distance.
func (im *Image) deeperThan(distance float32, left, right, bottom, top int) bool {
	limit := math.Float32bits(distance)
	for row := bottom; row <= top; row++ {
		depths, from, to := im.depths[row*stride:row*stride+columns], left, right
		if right-left > blockColumns {
			depths, from, to = im.blocksOf(row), left/blockColumns, right/blockColumns
		}
		deepest := uint32(0)
		for at := from; at <= to; at++ {
			deepest = max(deepest, math.Float32bits(depths[at&(len(depths)-1)]))
		}
		if deepest > limit {
			return true
		}
	}
	return false
}
