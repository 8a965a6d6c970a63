package queryplan

import "github.com/unis/unis/spatial"

// A forest's shape is fixed, and small, because a whole search takes about a microsecond.
// Model files have this shape too.
const (
	numTrees  = 5
	treeDepth = 5
	numLeaves = 1 << treeDepth
)

// choice is a spatial.Strategy, or lookCloser.
type choice uint8

const (
	// lookCloser is the request forest's way to pass a query to the place forest.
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

// next returns the child of split i to which the features lead.
func (t *decisionTree) next(x *features, i uint32) uint32 {
	s := &t.Splits[i%numLeaves]
	return 2*i + (uint32(s.Threshold)-uint32(x[s.Feature%uint8(len(x))]))>>31
}

type forest [numTrees]decisionTree

// vote returns the choice of the most trees, and the lowest of several such.
func (f *forest) vote(x *features) (best choice) {
	var votes [8]uint8
	for i := range f {
		// The treeDepth steps are written out, which lets the processor walk several trees at once.
		t := &f[i]
		leaf := t.next(x, t.next(x, t.next(x, t.next(x, t.next(x, 1)))))
		votes[t.Leaves[leaf%numLeaves]%choice(len(votes))]++
	}
	most := votes[0]
	for c := choice(1); c < numChoices; c++ {
		if votes[c] > most {
			best, most = c, votes[c]
		}
	}
	return best
}
