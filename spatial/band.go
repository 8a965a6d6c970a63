package spatial

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/unis/unis/spatial/internal/kernel"
)

// A map's floor shares its boxes with the obstacles that stand on it. So a search in a band
// above the floor opens many nodes and leaves in vain, and a batch of such searches is better
// off with a small tree of only the band's points. These constants say when.
const (
	bandSamples    = 8   // queries that are searched first, to see what the batch would cost
	leastBandBatch = 128 // a shorter batch cannot repay the samples
	usualVisits    = 4   // the nodes that a search opens when no band is in its way
	pointsPerVisit = 4   // the points that can be copied and built on in the time of one node with its leaves
)

// bandTree is a tree of those points of a band that a batch can find.
type bandTree[P Point] struct {
	tree  Tree[P]
	items []Item[P]

	region Box[P] // where the points are taken from
	budget int    // how much more is worth doing, in points
}

var bandTrees [5]sync.Pool // by dimension

// extractBand returns a tree in which the batch finds the same as in v, but sooner, or nil if
// that would not pay. It may simplify the query to suit that tree.
func (v *View[P]) extractBand(at []P, q *Query) *bandTree[P] {
	if !q.Band.limitsHeight() || len(at) < leastBandBatch || q.K <= 0 || v.Len() <= leafParentSize {
		return nil
	}
	queries, ok := boxAround(at)
	if !ok {
		return nil
	}
	budget := len(at) * pointsPerVisit * (v.sampleVisits(at, q) - usualVisits*bandSamples) / bandSamples
	if budget = min(budget, keptScratch); budget <= 0 {
		return nil
	}
	b, _ := bandTrees[dimension[P]()].Get().(*bandTree[P])
	if b == nil {
		b = new(bandTree[P])
	}
	b.region, b.budget, b.items = v.bandRegion(queries, *q), budget, b.items[:0]
	if !b.collect(v.store, v.root.ref) {
		b.release()
		return nil
	}
	b.tree.rebuildFrom(b.items, q.Band.Planar)
	b.tree.workers = v.workers
	if height := dimension[P]() - 1; queries.Min[height] == queries.Max[height] {
		q.Band.Min, q.Band.Max = 0, 0 // Every point of the tree is in every query's band.
	}
	return b
}

func (b *bandTree[P]) release() { bandTrees[dimension[P]()].Put(b) }

// boxAround returns the box of the points that can be searched for, and whether there are any.
func boxAround[P Point](points []P) (box Box[P], ok bool) {
	for i := range points {
		p := &points[i]
		if !inRange(p) {
			continue
		}
		if !ok {
			box, ok = Box[P]{*p, *p}, true
		}
		for a := range len(*p) {
			if (*p)[a] < box.Min[a] {
				box.Min[a] = (*p)[a]
			} else if (*p)[a] > box.Max[a] {
				box.Max[a] = (*p)[a]
			}
		}
	}
	return box, ok
}

// sampleVisits returns how many nodes some evenly spaced queries of a batch open in all.
func (v *View[P]) sampleVisits(at []P, q *Query) int {
	s := searches.Get().(*search)
	defer s.release()
	s.visits = 0
	for i := range bandSamples {
		if v.begin(s, &at[(2*i+1)*len(at)/(2*bandSamples)], q, q.K) {
			s.bestFirst(v.root.ref)
		}
	}
	return s.visits
}

// bandRegion returns a box that holds every point which a query in the given box can find.
//
// Take the K points nearest to the box's middle that lie in every query's band. No query is
// farther from them than the middle is, plus its own distance from the middle. So no query
// looks farther than that.
func (v *View[P]) bandRegion(queries Box[P], q Query) (region Box[P]) {
	height := dimension[P]() - 1
	var middle P
	var halfDiagonal float64
	for a := range len(middle) {
		middle[a] = (queries.Min[a] + queries.Max[a]) / 2
		half := max(float64(queries.Max[a])-float64(middle[a]), float64(middle[a])-float64(queries.Min[a]))
		halfDiagonal = math.Hypot(halfDiagonal, half)
	}
	margin := math.Inf(1)
	if q.Radius > 0 {
		margin = float64(q.Radius)
	}
	s := searches.Get().(*search)
	defer s.release()
	if v.begin(s, &middle, &q, q.K) {
		s.Low, s.High = queries.Max[height]+q.Band.Min, queries.Min[height]+q.Band.Max
		s.bestFirst(v.root.ref)
		if keys := s.finish(false); len(keys) == q.K {
			margin = min(margin, math.Sqrt(float64(math.Float32frombits(uint32(keys[q.K-1].Value()))))+halfDiagonal)
		}
	}
	margin = margin*(1+0x1p-16) + 1e-18 // more than rounding and underflow can take from a distance
	for a := range height {
		region.Min[a], region.Max[a] = float32(float64(queries.Min[a])-margin), float32(float64(queries.Max[a])+margin)
	}
	region.Min[height], region.Max[height] = queries.Min[height]+q.Band.Min, queries.Max[height]+q.Band.Max
	return region
}

// collect copies the region's points below r. It reports false if the budget runs out.
func (b *bandTree[P]) collect(st *store, r ref) bool {
	if r.isLeaf() {
		b.collectLeaf(st.leaf(r), r.count())
		return b.budget >= 0
	}
	n := st.node(r)
	var overlapping uint32
	for i := range int(n.count) {
		overlaps := 1
		for a := range dimension[P]() {
			overlaps &= one(n.boxes[a].Max[i] >= b.region.Min[a]) & one(n.boxes[a].Min[i] <= b.region.Max[a])
		}
		overlapping |= uint32(overlaps) << i
	}
	st.prefetchChildren(n, overlapping)
	for ; overlapping != 0; overlapping &= overlapping - 1 {
		if b.budget -= pointsPerVisit; !b.collect(st, n.child[bits.TrailingZeros32(overlapping)]) {
			return false
		}
	}
	return true
}

// collectLeaf goes by height alone. The leaf touches the region, and a point that lies a little
// to one side of it does no harm.
func (b *bandTree[P]) collectLeaf(l *kernel.Leaf, count int) {
	height := dimension[P]() - 1
	inside := kernel.Between(&l.Axis[height], count, b.region.Min[height], b.region.Max[height])
	first := len(b.items)
	b.items = slices.Grow(b.items, leafSize)[:first+bits.OnesCount32(inside)]
	for i := first; i < len(b.items); i, inside = i+1, inside&(inside-1) {
		lane := int(uint(bits.TrailingZeros32(inside)) % leafSize)
		b.items[i].ID = l.ID[lane]
		loadPoint(&b.items[i].Point, l, lane)
	}
	b.budget -= len(b.items) - first
}

// rebuildFrom replaces the items of a tree that has no snapshots, and reuses its storage.
// A planar tree is never cut by height.
func (t *Tree[P]) rebuildFrom(items []Item[P], planar bool) {
	t.planar = planar
	t.update(func(e *editor[P]) subtree {
		e.nodes.clear()
		e.leaves.clear()
		if len(items) == 0 {
			return subtree{}
		}
		return e.buildTree(items)
	})
}
