package queryplan

import "github.com/unis/unis/spatial"

// A forest's shape is fixed, and small enough that a prediction takes a small part of
// the time of the quickest search. Model files have this shape too.
const (
	numTrees  = 5
	treeDepth = 6
	numLeaves = 1 << treeDepth
)

// choice is a spatial.Strategy, or lookCloser.
type choice uint8

const (
	// lookCloser is the request forest's way to pass a query to the path forest.
	lookCloser choice = spatial.NumStrategies
	numChoices        = spatial.NumStrategies + 1
)

// split sends a query to the right if its feature is above the threshold.
type split struct{ Feature, Threshold uint8 }

// decisionTree is complete, so that a walk through it has no branch to mispredict. The
// root is split 1, and the children of split i are 2i and 2i+1, continuing into Leaves.
// The fields are exported for encoding/binary.
type decisionTree struct {
	Splits [numLeaves]split
	Leaves [numLeaves]choice
}

type forest [numTrees]decisionTree

// vote returns the choice of the most trees, and the lowest of several such.
func (f *forest) vote(x *features) choice {
	var votes uint64 // a byte for each choice
	for t := range f {
		tree, i := &f[t], uint(1)
		for range treeDepth {
			s := tree.Splits[i%numLeaves]
			above := uint(uint32(s.Threshold)-uint32(x[uint(s.Feature)%uint(len(x))])) >> 31
			i = 2*i + above
		}
		votes += 1 << (8 * tree.Leaves[i%numLeaves])
	}
	// A count above the complement of its choice lets one maximum settle ties too.
	var best uint64
	for c := range uint64(numChoices) {
		best = max(best, votes>>(8*c)&0xff<<8|0xff^c)
	}
	return choice(^best)
}
