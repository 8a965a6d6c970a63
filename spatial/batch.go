package spatial

import (
	"slices"
	"sync"
)

const (
	queriesPerWorker = 512 // fewer are not worth a goroutine
	lookAhead        = 4   // how many queries before its turn a query's leaf is asked for
)

// batch is the working memory of one worker's share of a batch.
type batch[P Point] struct {
	search search
	partitioner[P]
	queries []Item[P] // in tree order; the ID is the place in the caller's order
	leaves  []ref     // where each is routed to
	found   []Neighbor[P]
	answers []span // in found, in the caller's order
}

var batches [5]sync.Pool // by dimension

// NearestBatch runs [View.Nearest] for many points. It appends their neighbours to dst,
// grouped in the order of the points, and the size of each group to counts.
//
// It answers the points in the tree's order, where each finds in the cache much of what
// it needs, and on as many cores as the tree's [Config] allows.
func (v *View[P]) NearestBatch(dst []Neighbor[P], counts []uint32, at []P, q Query) ([]Neighbor[P], []uint32) {
	workers := min(v.workers, len(at)/queriesPerWorker)
	if workers <= 1 {
		return v.answer(at, q).deliver(dst, counts)
	}
	done := make([]*batch[P], workers)
	var group sync.WaitGroup
	for w := range workers {
		share, q := at[w*len(at)/workers:(w+1)*len(at)/workers], q
		group.Go(func() { done[w] = v.answer(share, q) })
	}
	group.Wait()
	for _, b := range done {
		dst, counts = b.deliver(dst, counts)
	}
	return dst, counts
}

// answer searches for each point, on one core.
func (v *View[P]) answer(at []P, q Query) *batch[P] {
	b, _ := batches[dimension[P]()].Get().(*batch[P])
	if b == nil {
		b = new(batch[P])
	}
	b.queries, b.leaves, b.found = b.queries[:0], b.leaves[:0], b.found[:0]
	b.answers = slices.Grow(b.answers[:0], len(at))[:len(at)]
	clear(b.answers)
	if v.Len() == 0 {
		return b
	}

	valid := b.push(len(at))[:0]
	for i := range at {
		if inRange(&at[i]) {
			valid = append(valid, Item[P]{at[i], uint32(i)})
		}
	}
	b.arrange(v.store, v.root.ref, valid)
	b.pop()

	for i := range b.queries {
		if i+lookAhead < len(b.leaves) {
			v.store.prefetch(b.leaves[i+lookAhead])
		}
		start := len(b.found)
		b.found = v.nearest(&b.search, b.found, &b.queries[i].Point, &q)
		b.answers[b.queries[i].ID] = span{start, len(b.found)}
	}
	return b
}

// arrange routes queries down from r, and lists them in the order of their leaves.
func (b *batch[P]) arrange(st *store, r ref, queries []Item[P]) {
	if r.isLeaf() || len(queries) == 0 {
		for i := range queries {
			b.queries, b.leaves = append(b.queries, queries[i]), append(b.leaves, r)
		}
		return
	}
	n := st.node(r)
	var s shares[P]
	b.partition(&s, queries, int(n.axis), n.pivot[:n.count-1])
	for i := range s.count {
		if len(s.part(i)) > 0 {
			b.arrange(st, n.child[i], s.part(i))
		}
	}
	b.pop()
}

// deliver appends the answers in the caller's order, and returns b to its pool.
func (b *batch[P]) deliver(dst []Neighbor[P], counts []uint32) ([]Neighbor[P], []uint32) {
	dst, counts = slices.Grow(dst, len(b.found)), slices.Grow(counts, len(b.answers))
	for _, answer := range b.answers {
		dst = append(dst, b.found[answer.start:answer.end]...)
		counts = append(counts, uint32(answer.end-answer.start))
	}
	batches[dimension[P]()].Put(b)
	return dst, counts
}
