package spatial

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/unis/unis/spatial/internal/kernel"
)

const (
	queriesPerWorker = 512 // fewer are not worth a goroutine
	cancelPeriod     = 16  // how many queries go by between two looks at the context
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
// It is faster than single searches, above all for points in no order and for a band that
// leaves out most of the tree. It uses as many cores as the tree's [Config] allows.
func (v *View[P]) NearestBatch(dst []Neighbor[P], counts []uint32, at []P, q Query) ([]Neighbor[P], []uint32) {
	dst, counts, _ = v.NearestBatchContext(context.Background(), dst, counts, at, q) // Only the context can fail it.
	return dst, counts
}

// NearestBatchContext is [View.NearestBatch] for a batch that may be abandoned. Within a few
// searches of the end of ctx, it returns the context's error and appends nothing.
func (v *View[P]) NearestBatchContext(
	ctx context.Context, dst []Neighbor[P], counts []uint32, at []P, q Query,
) ([]Neighbor[P], []uint32, error) {
	if band := v.extractBand(at, &q); band != nil {
		defer band.release()
		v = &band.tree.View
	}
	found, sizes := dst, slices.Grow(counts, len(at))[:len(counts)+len(at)]
	if workers := min(v.workers, len(at)/queriesPerWorker); workers > 1 {
		found = v.answerInParallel(ctx, workers, found, sizes[len(counts):], at, q)
	} else {
		found = v.answer(ctx, found, sizes[len(counts):], at, q)
	}
	if err := ctx.Err(); err != nil {
		return dst, counts, err
	}
	return found, sizes, nil
}

// answerInParallel is answer with an equal share of the points for each worker.
func (v *View[P]) answerInParallel(ctx context.Context, workers int, dst []Neighbor[P], counts []uint32, at []P, q Query) []Neighbor[P] {
	found := make([][]Neighbor[P], workers)
	found[0] = dst
	var group sync.WaitGroup
	for w := range workers {
		from, to := w*len(at)/workers, (w+1)*len(at)/workers
		group.Go(func() { found[w] = v.answer(ctx, found[w], counts[from:to], at[from:to], q) })
	}
	group.Wait()
	dst = found[0]
	for _, share := range found[1:] {
		dst = append(dst, share...)
	}
	return dst
}

// answer searches for each point on one core. It appends the neighbours to dst, and sets the
// count of each point's. It stops short if the context ends.
func (v *View[P]) answer(ctx context.Context, dst []Neighbor[P], counts []uint32, at []P, q Query) []Neighbor[P] {
	clear(counts)
	if v.Len() == 0 {
		return dst
	}
	if q.K > 0 && q.Radius == 0 && !q.Band.limitsHeight() {
		dst = slices.Grow(dst, len(at)*min(q.K, v.Len()))
	}
	b, _ := batches[dimension[P]()].Get().(*batch[P])
	if b == nil {
		b = new(batch[P])
	}
	defer batches[dimension[P]()].Put(b)
	if !v.inScanOrder(&b.search, at) {
		return b.answerInTreeOrder(ctx, v, dst, counts, at, &q)
	}
	last := len(dst)
	for i := range at {
		if i%cancelPeriod == 0 && ctx.Err() != nil {
			break
		}
		start := len(dst)
		dst = v.nearest(&b.search, dst, &at[i], &q, dst[last:])
		counts[i], last = uint32(len(dst)-start), start
	}
	return dst
}

// boundFrom returns a limit within which the search's query has all of some points of the
// tree. If they are K, such as the last query's answer, then it has its own K nearest there too.
func boundFrom[P Point](s *search, points []Neighbor[P]) uint32 {
	var farthest uint32
	for i := range points {
		p := &points[i].Point
		if height := (*p)[len(*p)-1]; s.HeightAxis != 0 && !(height >= s.Low && height <= s.High) {
			return kernel.Far
		}
		var sum float32 // exactly as the kernels add it up
		for a := range min(len(*p), s.Dim) {
			offset := (*p)[a] - s.At[a]
			sum += float32(offset * offset)
		}
		farthest = max(farthest, math.Float32bits(sum))
	}
	return farthest + 1
}
