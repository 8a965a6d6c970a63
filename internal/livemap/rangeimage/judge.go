package rangeimage

import (
	"slices"

	"github.com/unis/unis/spatial"
)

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
	// mostPerCell is how many of a cell's beams are tried on a point, so that beams which
	// crowd one direction cost no more than others. A full-HD camera puts about 100 in a cell.
	mostPerCell = 256
)

// Suspects keeps, at the start of items, those of which [Image.Judge] may say more than
// Unproven, and returns them. It is quick, and drops nearly all of a still scene.
func (im *Image) Suspects(items []spatial.Item[[3]float32]) []spatial.Item[[3]float32] {
	suspects := items[:0]
	var places [locatedTogether]place
	for some := range slices.Chunk(items, locatedTogether) {
		positions := im.positions[:len(some)]
		for i := range some {
			positions[i] = im.view.turn(im.view.offset(&some[i].Point))
		}
		im.locate(places[:], positions)
		for i, p := range places[:len(some)] {
			if p.distance < im.depths[p.cell()].metres() && im.covers(positions[i], p.distance) {
				suspects = append(suspects, some[i])
			}
		}
	}
	return suspects
}

// covers reports whether a position is outside the blind zone, and near a flat scan's plane.
func (im *Image) covers(p vector, distance float32) bool {
	return distance >= im.minRange && (!im.flat || abs(p.z) <= slab+slabPerMetre*distance)
}

// Judge returns the scan's verdict on one of the [Image.Suspects].
func (im *Image) Judge(point *[3]float32, t Trait) Verdict {
	p := im.view.turn(im.view.offset(point))
	var at [1]place
	im.locate(at[:], []vector{p})
	b, distance := im.bounds[at[0].cell()], at[0].distance
	surrounded := distance < b.around.lessMargin().metres()
	switch {
	case surrounded && spacingAt(distance, b.spacing) <= float32(t.Grain) && (t.Flat || !im.flat):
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
	reach := min(radius/distance*cellsPerRadian, 1)
	top := min(im.rowAt(sine+reach/cellsPerRadian), im.top)
	for row := max(im.rowAt(sine-reach/cellsPerRadian), im.bottom); row <= top; row++ {
		for at := int(column - reach); at <= int(column+reach); at++ {
			for n, tried := im.cells[cellAt(at, row)].last, 0; n != 0 && tried < mostPerCell; n, tried = im.earlier[n], tried+1 {
				beam, length := im.beam(n), im.places[n].distance
				scale := distance / length
				miss := vector{beam.x*scale - p.x, beam.y*scale - p.y, beam.z*scale - p.z}
				if miss.dot(miss) <= radius*radius && distance < inCentimetres(length).lessMargin().metres() {
					return true
				}
			}
		}
	}
	return false
}

// MayClearBox reports whether any point in a box could be among the [Image.Suspects].
func (im *Image) MayClearBox(b spatial.Box[[3]float32]) bool {
	v := &im.view
	from, to := v.offset(&b.Min), v.offset(&b.Max)
	middle := vector{(from.x + to.x) / 2, (from.y + to.y) / 2, (from.z + to.z) / 2}
	// The padding covers the rounding in which this differs from the test of a point.
	pad := 1e-4 + 1e-6*(abs(middle.x)+abs(middle.y)+abs(middle.z))
	half := vector{to.x - middle.x + pad, to.y - middle.y + pad, to.z - middle.z + pad}
	away := middle.abs()
	near := vector{outside(away.x, half.x), outside(away.y, half.y), outside(away.z, half.z)}.length()
	far := vector{away.x + half.x, away.y + half.y, away.z + half.z}.length()

	centre, height := v.turn(middle), v.up.abs().dot(half)
	left, right := columnsOf(centre, half.length())
	offLevel := outside(abs(centre.z), height)
	if im.flat {
		return offLevel <= slab+slabPerMetre*far && im.deepest(horizon, left, right) > inCentimetres(near)
	}
	bottom, top := int(rowOf(-highestSine(height-centre.z, near, far))), int(rowOf(highestSine(centre.z+height, near, far)))
	for row := max(bottom, im.bottom); row <= min(top, im.top); row++ {
		// A shallow row meets a box below or above the sensor only at its far end.
		// This is what skips the floor.
		nearInRow := offLevel * cellsPerRadian / (float32(max(row-horizon, horizon-row)) + 0.501)
		if im.deepest(row, left, right) > max(inCentimetres(near), inCentimetres(nearInRow)) {
			return true
		}
	}
	return false
}

// outside returns how far a is past b, or 0.
func outside(a, b float32) float32 { return (a - b + abs(a-b)) / 2 }

// highestSine bounds the sine of the elevation of points up to a height and between
// two distances.
func highestSine(height, near, far float32) float32 {
	switch {
	case height >= near:
		return 1
	case height <= -far:
		return -1
	case height <= 0:
		return height / far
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

// deepest bounds the depths of a row's cells from left to right.
func (im *Image) deepest(row, left, right int) (depth centimetres) {
	depths := im.depths[row*stride : row*stride+columns]
	if right-left > blockColumns {
		depths, left, right = im.blocksOf(row), left/blockColumns, right/blockColumns
	}
	for at := left; at <= right; at++ {
		depth = max(depth, depths[at&(len(depths)-1)])
	}
	return depth
}
