package kmeans

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/unis/unis/spatial"
)

// coverage keeps each point's gap: its squared distance to the nearest of a
// growing set of centres. With the sum and the largest gap of every cell, adding
// a centre visits only the cells near it, and drawing a point follows one path.
// That makes k starts cost about n log k distances, not n times k.
type coverage[P spatial.Point] []coveredPart[P]

type coveredPart[P spatial.Point] struct {
	*part[P]
	gaps     []float32
	cellGaps []cellGap
}

type cellGap struct{ sum, largest float64 }

// newCoverage gives all points the same huge gap, so the first draw is uniform.
func newCoverage[P spatial.Point](d *dataset[P]) coverage[P] {
	c := make(coverage[P], len(d.parts))
	for i := range c {
		p := &d.parts[i]
		c[i] = coveredPart[P]{p, slices.Repeat([]float32{math.MaxFloat32}, len(p.points)), make([]cellGap, len(p.cells))}
		for j := range p.cells {
			c[i].cellGaps[j] = cellGap{float64(p.cells[j].count) * math.MaxFloat32, math.MaxFloat32}
		}
	}
	return c
}

func (c coverage[P]) add(centre vector) {
	for i := range c {
		c[i].add(0, centre)
	}
}

// add narrows the gaps below a cell.
func (p *coveredPart[P]) add(at int32, centre vector) {
	c := &p.cells[at]
	middle, half := c.extent()
	outside := centre.minus(middle).abs().minus(half)
	outside = outside.plus(outside.abs()).times(0.5) // This sets the negative axes to 0.
	if outside.dot(outside) >= p.cellGaps[at].largest {
		return
	}
	if c.children == 0 {
		p.cellGaps[at] = narrowGaps(p.pointsOf(c), p.gaps[c.first:], centre)
		return
	}
	var total cellGap
	for child := c.first; child < c.first+c.children; child++ {
		p.add(child, centre)
		total = cellGap{total.sum + p.cellGaps[child].sum, max(total.largest, p.cellGaps[child].largest)}
	}
	p.cellGaps[at] = total
}

// narrowGaps compares the gaps' bits, which order alike and need no branch.
func narrowGaps[P spatial.Point](points []P, gaps []float32, centre vector) cellGap {
	var sum float64
	var largest uint32
	for i := range points {
		bits := min(math.Float32bits(gaps[i]), math.Float32bits(float32(widen(&points[i]).distance2(centre))))
		gaps[i] = math.Float32frombits(bits)
		sum, largest = sum+float64(gaps[i]), max(largest, bits)
	}
	return cellGap{sum, float64(math.Float32frombits(largest))}
}

// draw returns a point with a chance in proportion to its gap, or false if all gaps are 0.
func (c coverage[P]) draw(random *rand.Rand) (P, bool) {
	return c.descend(func(options []cellGap) int {
		total := 0.0
		for _, o := range options {
			total += o.sum
		}
		chosen, left := 0, random.Float64()*total
		for i := 0; i < len(options) && left >= 0; i++ {
			if options[i].sum > 0 {
				chosen, left = i, left-options[i].sum
			}
		}
		return chosen
	})
}

// farthest returns the point with the largest gap, or false if all gaps are 0.
func (c coverage[P]) farthest() (P, bool) {
	return c.descend(func(options []cellGap) int {
		chosen := 0
		for i, o := range options {
			if o.largest > options[chosen].largest {
				chosen = i
			}
		}
		return chosen
	})
}

// descend lets choose pick a part, then a child at each level, then a point. It
// returns that point and whether it has a gap.
func (c coverage[P]) descend(choose func(options []cellGap) int) (P, bool) {
	options := make([]cellGap, 0, len(c))
	for i := range c {
		options = append(options, c[i].cellGaps[0])
	}
	p := &c[choose(options)]
	at := &p.cells[0]
	for at.children > 0 {
		at = &p.cells[int(at.first)+choose(p.cellGaps[at.first:at.first+at.children])]
	}
	options = options[:0]
	for _, gap := range p.gaps[at.first : at.first+at.count] {
		options = append(options, cellGap{float64(gap), float64(gap)})
	}
	i := int(at.first) + choose(options)
	return p.points[i], p.gaps[i] > 0
}
