package kmeans

import (
	"context"
	"math/rand/v2"
	"slices"
)

// pickStarts is k-means++.
func (d *dataset[P]) pickStarts(ctx context.Context, k int, seed uint64) ([]P, error) {
	random := rand.New(rand.NewPCG(seed, 0))
	gaps := newCoverage(d)
	var starts []P
	for len(starts) < k {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		start, ok := gaps.draw(random)
		if !ok {
			break
		}
		starts = append(starts, start)
		gaps.add(widen(&start))
	}
	return starts, nil
}

// reviveEmpty moves each centroid without points to the point that is farthest
// from all the others, and reports whether it moved any.
func (d *dataset[P]) reviveEmpty(ctx context.Context, centroids []candidate, totals []total) (moved bool, err error) {
	if !slices.ContainsFunc(totals, func(t total) bool { return t.count == 0 }) {
		return false, nil
	}
	gaps := newCoverage(d)
	// In a sorted order, each centroid would be nearer than the last to most points.
	for _, i := range rand.New(rand.NewPCG(0, 0)).Perm(len(centroids)) {
		if totals[i].count > 0 && ctx.Err() == nil {
			gaps.add(centroids[i].at)
		}
	}
	for i := range centroids {
		if totals[i].count > 0 || ctx.Err() != nil {
			continue
		}
		if p, ok := gaps.farthest(); ok {
			centroids[i].at, moved = widen(&p), true
			gaps.add(centroids[i].at)
		}
	}
	return moved, ctx.Err()
}
