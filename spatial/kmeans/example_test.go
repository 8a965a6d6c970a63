package kmeans_test

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/unis/unis/spatial"
	"github.com/unis/unis/spatial/kmeans"
)

func ExampleRun() {
	type point = [2]float32
	var items []spatial.Item[point]
	for _, p := range []point{{0, 0}, {0, 1}, {10, 0}, {10, 3}, {13, 0}} {
		items = append(items, spatial.Item[point]{Point: p})
	}
	var tree spatial.Tree[point]
	if err := tree.Insert(items); err != nil {
		log.Fatal(err)
	}

	result, err := kmeans.Run(context.Background(), &tree.View, 2, kmeans.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	slices.SortFunc(result.Clusters, func(a, b kmeans.Cluster[point]) int { return cmp.Compare(a.Count, b.Count) })
	for _, c := range result.Clusters {
		fmt.Println(c.Count, "points around", c.Centroid)
	}
	// Output:
	// 2 points around [0 0.5]
	// 3 points around [11 1]
}
