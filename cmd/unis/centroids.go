package main

import (
	"cmp"
	"context"
	"slices"

	"github.com/unis/unis/spatial"
	"github.com/unis/unis/spatial/kmeans"
)

// simplification is the outcome of k-means.
type simplification struct {
	rows       [][]float64 // Each is a centroid's coordinates and then its count.
	iterations int
	converged  bool
}

// simplify runs k-means on the tree. It then gives each point to its nearest
// centroid once more, and takes the means from the file's own float64 values.
func (x *typedIndex[P]) simplify(k int, o kmeans.Options) (simplification, error) {
	result, err := kmeans.Run(context.Background(), &x.tree.View, k, o)
	if err != nil {
		return simplification{}, err
	}
	items := make([]spatial.Item[P], len(result.Clusters))
	for i, c := range result.Clusters {
		items[i] = spatial.Item[P]{Point: c.Centroid, ID: uint32(i)}
	}
	var centroids spatial.Tree[P]
	if err := centroids.Insert(items); err != nil {
		return simplification{}, err
	}
	means := make([]mean, len(items))
	var nearest []spatial.Neighbor[P]
	for item := range x.tree.All() {
		nearest = centroids.Nearest(nearest[:0], item.Point, spatial.Query{K: 1})
		means[nearest[0].ID].add(x.cloud.At(int(item.ID)))
	}
	return simplification{rowsOf(means), result.Iterations, result.Converged}, nil
}

// mean sums points relative to the first, so that map coordinates lose no digits
// and the mean of equal points is that point.
type mean struct {
	first   []float64
	offsets [4]float64
	count   int
}

func (m *mean) add(point []float64) {
	if m.count++; m.count == 1 {
		m.first = point
	}
	for axis, v := range point {
		m.offsets[axis] += v - m.first[axis]
	}
}

// rowsOf returns the means that have points, the largest first.
func rowsOf(means []mean) [][]float64 {
	means = slices.DeleteFunc(means, func(m mean) bool { return m.count == 0 })
	slices.SortStableFunc(means, func(a, b mean) int { return cmp.Compare(b.count, a.count) })
	rows := make([][]float64, len(means))
	for i, m := range means {
		for axis, v := range m.first {
			rows[i] = append(rows[i], v+m.offsets[axis]/float64(m.count))
		}
		rows[i] = append(rows[i], float64(m.count))
	}
	return rows
}
