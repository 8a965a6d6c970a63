package kmeans

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/unis/unis/spatial"
)

// dataset is a copy of a tree, with the sum of the points in each node. It is cut
// into parts by size alone, never by the number of workers, so that sums are
// always added in the same order.
type dataset[P spatial.Point] struct {
	parts   []part[P]
	workers int
}

// part is one subtree, laid out in the order in which a walk reads it.
type part[P spatial.Point] struct {
	cells  []cell[P] // The first is the root.
	points []P
}

// cell is a node of a part.
type cell[P spatial.Point] struct {
	box spatial.Box[P]
	sum vector
	// first is the position of the first child, or in a leaf of the first point.
	first    int32
	count    int32
	children int32
}

// extent returns the middle of the cell's box, and half its sides.
func (c *cell[P]) extent() (middle, half vector) {
	lo, hi := widen(&c.box.Min), widen(&c.box.Max)
	return hi.plus(lo).times(0.5), hi.minus(lo).times(0.5)
}

func (p *part[P]) pointsOf(leaf *cell[P]) []P { return p.points[leaf.first : leaf.first+leaf.count] }

func (p *part[P]) childrenOf(c *cell[P]) []cell[P] { return p.cells[c.first : c.first+c.children] }

func newDataset[P spatial.Point](ctx context.Context, v *spatial.View[P], workers int) (*dataset[P], error) {
	// Some dozens of parts share out well and bound the wait for a cancellation.
	// Each tests all centroids against its root, so many more would cost time.
	const fewestParts, worthAPart = 24, 4096
	roots := subtrees(nil, v.Root(), max(v.Len()/fewestParts, worthAPart))
	d := &dataset[P]{parts: make([]part[P], len(roots)), workers: min(max(workers, 1), len(roots))}
	return d, d.eachPart(ctx, func(_, i int) { d.parts[i] = copyPart(roots[i]) })
}

// subtrees appends the largest subtrees of n that hold at most size points.
func subtrees[P spatial.Point](dst []spatial.Node[P], n spatial.Node[P], size int) []spatial.Node[P] {
	if n.Len() <= size {
		return append(dst, n)
	}
	for i := range n.NumChildren() {
		dst = subtrees(dst, n.Child(i), size)
	}
	return dst
}

// eachPart calls do for every part, on the dataset's workers, until ctx ends.
func (d *dataset[P]) eachPart(ctx context.Context, do func(worker, part int)) error {
	var taken atomic.Int64
	work := func(worker int) {
		for i := int(taken.Add(1)) - 1; i < len(d.parts) && ctx.Err() == nil; i = int(taken.Add(1)) - 1 {
			do(worker, i)
		}
	}
	var helpers sync.WaitGroup
	for worker := 1; worker < d.workers; worker++ {
		helpers.Go(func() { work(worker) })
	}
	work(0)
	helpers.Wait()
	return ctx.Err()
}

// copier fills a part from a subtree.
type copier[P spatial.Point] struct {
	part[P]
	leaf []spatial.Item[P]
}

func copyPart[P spatial.Point](root spatial.Node[P]) part[P] {
	const pointsPerCell = 16 // This guess only saves growing the slice.
	c := copier[P]{part: part[P]{
		cells:  make([]cell[P], 1, 1+root.Len()/pointsPerCell),
		points: make([]P, 0, root.Len()),
	}}
	c.copyNode(0, root)
	return c.part
}

// copyNode copies n into the cell at the given position, and all below it to the part's end.
func (c *copier[P]) copyNode(at int, n spatial.Node[P]) {
	this := cell[P]{box: n.Box(), count: int32(n.Len())}
	if n.NumChildren() == 0 {
		this.first = int32(len(c.points))
		this.sum = c.copyPoints(n)
		c.cells[at] = this
		return
	}
	this.first, this.children = int32(len(c.cells)), int32(n.NumChildren())
	c.cells = append(c.cells, make([]cell[P], this.children)...)
	for i := range n.NumChildren() {
		c.copyNode(int(this.first)+i, n.Child(i))
		this.sum = this.sum.plus(c.cells[int(this.first)+i].sum)
	}
	c.cells[at] = this
}

func (c *copier[P]) copyPoints(leaf spatial.Node[P]) (sum vector) {
	c.leaf = leaf.AppendItems(c.leaf[:0])
	points := c.points
	for i := range c.leaf {
		points = append(points, c.leaf[i].Point)
		sum = sum.plus(widen(&c.leaf[i].Point))
	}
	c.points = points
	return sum
}
