package kmeans

import (
	"context"
	"math"
	"slices"

	"github.com/unis/unis/spatial"
)

// candidate is a centroid that may own points of the cell at hand. Lists of them
// keep the centroids' order, which settles ties.
type candidate struct {
	at   vector
	slot int // This is where its points are tallied.
}

// rounding is well above the relative error of a squared distance in float64.
// Whatever is closer than that is left to the plain comparison of distances.
const rounding = 1e-14

// assign gives every point to its nearest centroid, and leaves the outcome in totals.
func (d *dataset[P]) assign(ctx context.Context, assigners []assigner[P], centroids []candidate, totals []tally) error {
	if err := d.eachPart(ctx, func(i int) { assigners[i].run(&d.parts[i], centroids) }); err != nil {
		return err
	}
	clear(totals)
	for i := range assigners {
		for slot, t := range assigners[i].tallies {
			totals[assigners[i].owners[slot]].add(t.sum, t.count)
		}
	}
	return nil
}

// assigner assigns the points of one part, and keeps its buffers between iterations.
type assigner[P spatial.Point] struct {
	*part[P]
	stack   []candidate // It holds the candidates of each cell on the path.
	owners  []int       // These are the centroids that reach into the part, by slot,
	tallies []tally     // and what each got of it.
}

func (a *assigner[P]) run(p *part[P], centroids []candidate) {
	a.part, a.stack, a.owners = p, a.stack[:0], a.owners[:0]
	root := &p.cells[0]
	near := a.pushContenders(root, centroids)
	for slot := range near {
		a.owners = append(a.owners, near[slot].slot)
		near[slot].slot = slot
	}
	a.tallies = slices.Grow(a.tallies[:0], len(near))[:len(near)]
	clear(a.tallies)
	a.share(root, near)
}

// share divides a cell's points among the only centroids that can own them.
func (a *assigner[P]) share(c *cell[P], near []candidate) {
	switch {
	case len(near) == 1:
		a.tallies[near[0].slot].add(c.sum, int(c.count))
	case len(near) == 2:
		a.shareBetweenTwo(c, near)
	case c.children == 0:
		a.sharePoints(a.pointsOf(c), near)
	default:
		depth := len(a.stack)
		for i := range c.children {
			child := &a.cells[c.first+i]
			a.share(child, a.pushContenders(child, near))
			a.stack = a.stack[:depth]
		}
	}
}

// pushContenders puts on the stack, and returns, the candidates that can own a
// point of the cell. The one nearest to the box's middle can. Another cannot if
// that one is nearer even at the corner that favours the other most.
func (a *assigner[P]) pushContenders(c *cell[P], near []candidate) []candidate {
	middle, half := c.extent()
	leader := near[nearest(near, middle)].at
	lead := middle.distance2(leader) + rounding*half.dot(half.plus(middle.abs()))
	stack := a.stack
	for i := range near {
		other := &near[i]
		atCorner := 2 * half.dot(other.at.minus(leader).abs())
		if middle.distance2(other.at) <= (lead+atCorner)*(1+rounding) {
			stack = append(stack, *other)
		}
	}
	near, a.stack = stack[len(a.stack):], stack
	return near
}

// sharePoints is Lloyd's own step.
func (a *assigner[P]) sharePoints(points []P, near []candidate) {
	for i := range points {
		p := widen(points[i])
		a.tallies[near[nearest(near, p)].slot].add(p, 1)
	}
}

// nearest returns the position of the first candidate that is nearest to p. It
// compares the distances' bits, which order alike, because the compiler chooses
// between integers without a branch, and this branch would often be mispredicted.
func nearest(near []candidate, p vector) int {
	best, least := 0, uint64(math.MaxUint64)
	for i := range near {
		d := math.Float64bits(p.distance2(near[i].at))
		if d < least {
			best = i
		}
		least = min(least, d)
	}
	return best
}
