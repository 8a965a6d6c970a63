package spatial

import (
	"context"
	"slices"
)

// lookAhead is how many queries before its turn a query's leaf is asked for.
const lookAhead = 4

// inScanOrder reports whether most points, going by a sample, lie beside the one before them.
// Sorting such points would cost more than it saves.
func (v *View[P]) inScanOrder(s *search, at []P) bool {
	const mostSamples = 32
	samples := min(len(at)/16, mostSamples)
	if samples == 0 || v.root.ref.isLeaf() {
		return true
	}
	s.attach(v.store, v.updates)
	beside := 0
	for i := range samples {
		var ends [2]*node
		for j := range ends {
			if p := &at[i*len(at)/samples+j]; inRange(p) {
				widen(&s.At, p)
				s.descend(v.root.ref)
				ends[j] = s.path.end
			}
		}
		beside += one(ends[0] == ends[1])
	}
	return 2*beside >= samples
}

// answerInTreeOrder is answer for points in no order. It takes them in the order of their
// leaves, where each finds in the cache much of what it needs.
func (b *batch[P]) answerInTreeOrder(ctx context.Context, v *View[P], dst []Neighbor[P], counts []uint32, at []P, q *Query) []Neighbor[P] {
	b.queries, b.leaves, b.found = b.queries[:0], b.leaves[:0], b.found[:0]
	b.answers = slices.Grow(b.answers[:0], len(at))[:len(at)]
	clear(b.answers)

	valid := b.push(len(at))[:0]
	for i := range at {
		if inRange(&at[i]) {
			valid = append(valid, Item[P]{at[i], uint32(i)})
		}
	}
	b.arrange(v.store, v.root.ref, valid)
	b.pop()

	last := 0
	for i := range b.queries {
		if i%cancelPeriod == 0 && ctx.Err() != nil {
			return dst
		}
		if i+lookAhead < len(b.leaves) {
			v.store.prefetch(b.leaves[i+lookAhead])
		}
		start := len(b.found)
		b.found = v.nearest(&b.search, b.found, &b.queries[i].Point, q, b.found[last:])
		b.answers[b.queries[i].ID], last = span{start, len(b.found)}, start
	}
	dst = slices.Grow(dst, len(b.found))
	for i, answer := range b.answers {
		dst = append(dst, b.found[answer.start:answer.end]...)
		counts[i] = uint32(answer.end - answer.start)
	}
	return dst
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
