package rangeimage

import "math"

// Trait is what a scan knew about a point that it measured. It keeps a later, coarser
// look from clearing something that slipped between its beams.
type Trait struct {
	// Grain is the widest spacing of beams, in centimetres, that can be trusted to hit
	// the thing that the point lies on. It is 0 for something thin, such as a pole.
	Grain uint8
	// Flat says that a 2-D scan measured the point. Such a scan knows nothing of what
	// lies just off its plane, so it clears other sensors' points only by piercing them.
	Flat bool
}

const (
	// thin is the width in metres below which a thing is thin.
	thin = 0.05
	// UsualGrain is the least grain of a thing that is not thin.
	UsualGrain = 8
	// Two returns lie on one thing if their ranges differ by no more than this.
	sameThing         = 0.2
	sameThingPerMetre = 0.02
)

// spacingAt returns how many centimetres some cells span at a distance.
func spacingAt(distance float32, cells uint16) float32 {
	return distance * float32(cells) * (100 / cellsPerRadian)
}

// TraitOf returns the trait of the scan's return with the given index.
func (im *Image) TraitOf(index int) Trait {
	at := im.places[1+index]
	spacing := im.bounds[at.cell()].spacing
	look := probe{im: im, place: at, skip: 1 + columns/8, search: int(spacing)}
	if cells := thin * cellsPerRadian / at.distance; cells < columns/8 {
		look.skip = 1 + int(cells)
	}

	wide := look.continues(1, 0) || look.continues(-1, 0)
	if !wide || !im.flat && !look.continues(0, 1) && !look.continues(0, -1) {
		return Trait{Flat: im.flat}
	}
	// The thing spans two beams, so a scan half as fine is still likely to hit it.
	grain := min(max(int(2*spacingAt(at.distance, spacing)), UsualGrain), math.MaxUint8)
	return Trait{Grain: uint8(grain), Flat: im.flat}
}

// probe looks to the sides of one return for more of the thing that it hit.
type probe struct {
	place
	im           *Image
	skip, search int // The first beam within search cells after skip cells decides.
}

func (p *probe) continues(across, up int) bool {
	for step := p.skip; step <= p.skip+p.search; step++ {
		row := int(p.row) + up*step
		if row < 0 || row >= rows {
			break
		}
		if c := p.im.cells[cellAt(int(p.column)+across*step, row)]; c.last != 0 {
			return abs(c.nearest().metres()-p.distance) <= sameThing+sameThingPerMetre*p.distance
		}
	}
	return false
}
