package main

import (
	"runtime"
	"sync/atomic"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/spatial"
	"github.com/unis/unis/spatial/kmeans"
)

// index is a tree over a cloud. It hides the tree's dimension, which is a type
// parameter, from the commands, which learn it only from the file. It takes and
// returns the file's own coordinates.
type index interface {
	search(at []float64, r request) []match
	simplify(k int, o kmeans.Options) (simplification, error)
	shape() treeShape
	trainingMap() queryplan.Map
}

// typedIndex holds the points as float32 offsets from an origin among them. Each
// item's ID is its place in the cloud, where its exact coordinates are.
type typedIndex[P spatial.Point] struct {
	cloud  *cloudfile.Cloud
	origin []float64
	tree   *spatial.Tree[P]

	// These are the buffers of search.
	neighbors []spatial.Neighbor[P]
	matches   []match
}

// index is newIndex for a user who may be waiting.
func (c *console) index(cloud *cloudfile.Cloud) (index, error) {
	defer c.watch("building the tree", new(atomic.Int64), unknownTotal)()
	return newIndex(cloud)
}

func newIndex(cloud *cloudfile.Cloud) (index, error) {
	switch cloud.Dims() {
	case 2:
		return newTypedIndex[[2]float32](cloud)
	case 3:
		return newTypedIndex[[3]float32](cloud)
	default:
		return newTypedIndex[[4]float32](cloud)
	}
}

func newTypedIndex[P spatial.Point](cloud *cloudfile.Cloud) (*typedIndex[P], error) {
	x := &typedIndex[P]{cloud: cloud, origin: cloud.Origin(), tree: spatial.New[P](spatial.Config{Workers: runtime.GOMAXPROCS(0)})}
	items := make([]spatial.Item[P], cloud.Len())
	for i := range items {
		items[i] = spatial.Item[P]{Point: x.local(cloud.At(i)), ID: uint32(i)}
	}
	return x, x.tree.Insert(items)
}

// local converts from the file's coordinates to the tree's.
func (x *typedIndex[P]) local(point []float64) (p P) {
	for axis, v := range point {
		p[axis] = float32(v - x.origin[axis])
	}
	return p
}

func (x *typedIndex[P]) trainingMap() queryplan.Map { return queryplan.MapOf(&x.tree.View) }
