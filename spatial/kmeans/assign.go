package kmeans

import (
	"context"
	"math"
	"slices"
	"unsafe"

	"github.com/unis/unis/spatial"
	"github.com/unis/unis/spatial/internal/kernel"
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

// assignment gives every point of a dataset to its nearest centroid. It keeps its buffers between iterations.
type assignment[P spatial.Point] struct {
	*dataset[P]
	assigners []assigner[P] // There is one for each worker,
	shares    []share       // and one of these for each part.
}

// share is how a part's points were divided.
type share struct {
	owners []int   // These are the centroids that reach into the part, by slot,
	totals []total // and what each got of it.
}

func newAssignment[P spatial.Point](d *dataset[P]) *assignment[P] {
	return &assignment[P]{d, make([]assigner[P], d.workers), make([]share, len(d.parts))}
}

// run leaves each centroid's points in totals.
func (a *assignment[P]) run(ctx context.Context, centroids []candidate, totals []total) error {
	err := a.eachPart(ctx, func(worker, i int) { a.shares[i] = a.assigners[worker].divide(&a.parts[i], centroids, a.shares[i]) })
	if err != nil {
		return err
	}
	clear(totals)
	for _, s := range a.shares {
		for slot, t := range s.totals {
			totals[s.owners[slot]].add(t.sum, t.count)
		}
	}
	return nil
}

// assigner assigns the points of one part at a time.
//
// It goes breadth first. The cells along the borders lie all over memory, and a
// queue lets it ask for each one's contents well before its turn.
type assigner[P spatial.Point] struct {
	*part[P]
	share
	queue      []contest[P]
	candidates []candidate // The contests' lists are cut from this,
	borders    []border[P] // and their borders from this.
}

// contest is a cell that several centroids may own points of.
type contest[P spatial.Point] struct {
	cell   *cell[P]
	near   []candidate
	border *border[P] // It is set if they are just two.
}

// divide divides a part among the centroids. It reuses the memory of an old share.
func (a *assigner[P]) divide(p *part[P], centroids []candidate, old share) share {
	*a = assigner[P]{p, share{old.owners[:0], old.totals}, a.queue[:0], a.candidates[:0], a.borders[:0]}
	root := &p.cells[0]
	near := a.contenders(root, centroids)
	for slot := range near {
		a.owners = append(a.owners, near[slot].slot)
		near[slot].slot = slot
	}
	a.totals = slices.Grow(a.totals[:0], len(near))[:len(near)]
	clear(a.totals)
	a.award(root, near)
	for next := 0; next < len(a.queue); next++ { //nolint:intrange // The queue grows on the way.
		a.descend(&a.queue[next])
	}
	return a.share
}

// award gives a cell whole to its only candidate, or else queues it.
func (a *assigner[P]) award(c *cell[P], near []candidate) {
	switch len(near) {
	case 1:
		a.totals[near[0].slot].add(c.sum, int(c.count))
	case 2:
		a.borders = append(a.borders, newBorder(c, near[0].at, near[1].at))
		a.enqueue(c, near, &a.borders[len(a.borders)-1])
	default:
		a.enqueue(c, near, nil)
	}
}

func (a *assigner[P]) enqueue(c *cell[P], near []candidate, b *border[P]) {
	if c.children == 0 {
		prefetch(a.pointsOf(c))
	} else {
		prefetch(a.childrenOf(c))
	}
	a.queue = append(a.queue, contest[P]{c, near, b})
}

func prefetch[T any](s []T) {
	const step = 128 // The kernel takes multiples of this.
	// Sound: a prefetch reads nothing that Go can see, and cannot fault past the end of s.
	kernel.Prefetch(unsafe.Pointer(&s[0]), (uintptr(len(s))*unsafe.Sizeof(s[0])/step+1)*step)
}

// descend takes a contest one level down.
func (a *assigner[P]) descend(c *contest[P]) {
	switch isLeaf := c.cell.children == 0; {
	case c.border != nil && isLeaf:
		a.cutLeaf(c)
	case c.border != nil:
		a.cutChildren(c)
	case isLeaf:
		a.sharePoints(a.pointsOf(c.cell), c.near)
	default:
		children := a.childrenOf(c.cell)
		for i := range children {
			a.award(&children[i], a.contenders(&children[i], c.near))
		}
	}
}

// contenders returns the candidates that can own a point of the cell. The one
// nearest to the box's middle can. Another cannot if that one is nearer even at
// the corner that favours the other most.
func (a *assigner[P]) contenders(c *cell[P], near []candidate) []candidate {
	middle, half := c.extent()
	leader := near[nearest(near, middle)].at
	lead := middle.distance2(leader) + rounding*half.dot(half.plus(middle.abs()))
	a.candidates = slices.Grow(a.candidates, len(near))
	kept, n := a.candidates[len(a.candidates):][:len(near)], 0
	for i := range near {
		other := &near[i]
		atCorner := 2 * half.dot(other.at.minus(leader).abs())
		kept[n] = *other
		n += 1 - int(math.Float64bits((lead+atCorner)*(1+rounding)-middle.distance2(other.at))>>63) // The sign bit spares a branch.
	}
	a.candidates = a.candidates[:len(a.candidates)+n]
	return kept[:n]
}

// sharePoints is Lloyd's own step.
func (a *assigner[P]) sharePoints(points []P, near []candidate) {
	for i := range points {
		p := widen(&points[i])
		a.totals[near[nearest(near, p)].slot].add(p, 1)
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
