package queryplan

import (
	"math"
	"math/bits"

	"github.com/unis/unis/spatial"
)

// kind is the call that a strategy is chosen for.
type kind uint8

const (
	nearest kind = iota
	batch
	within
	withinUnsorted
)

// The features, by their place in a features array. Model files refer to them by these
// numbers. Lengths appear only as ratios, so a model holds for a map of any size and place.
const (
	// The request alone.
	featureKind    = iota
	featureDims    // the number of dimensions, less 2
	featureBand    // 1 if the search has a band
	featureLimited // 1 if the search has a radius
	featureK       // 0 for no k, then 1 for k = 1 and one more for each doubling
	featureSize    // one more for each fourfold growth of the tree
	// The query's place in the tree's box. With those above, this is the paper's group F1.
	featureOutside   // distance to the box, against its longest side
	featureMapRadius // radius, against the same
	// The node at which a short descent towards the query ends: the paper's group F2.
	featureDepth
	featurePoints
	featureFlatness // shortest side, against the longest
	featureDistance // distance to the node's box, against its longest side
	featureRadius   // radius, against the same
	featureReach    // radius, against the distance to the node's box
	featureExtent   // longest side, against the tree's

	allFeatures     = iota
	requestFeatures = featureOutside
	placeFeatures   = featureDepth
)

// features describes one query. Its length is a power of two, so that masking an index
// spares the bounds check.
type features [16]uint8

// request holds the features that need no look at the tree's nodes, packed so that it
// can index a table.
type request uint16

// requestBits is the width of each field of a request, from the lowest.
var requestBits = [requestFeatures]int{2, 2, 1, 1, 4, 4}

const numRequests = 1 << 14

func requestOf(k kind, dims, size int, q *spatial.Query) request {
	r := request(k) | request(dims-2)<<2 | request(min(bits.Len(uint(size))/2, 15))<<10
	if q.Band != (spatial.Band{}) {
		r |= 1 << 4
	}
	if q.Radius != 0 {
		r |= 1 << 5
	}
	if q.K > 0 {
		r |= request(min(bits.Len(uint(q.K-1))+1, 15)) << 6
	}
	return r
}

// features returns the request's own features, and zero for the rest.
func (r request) features() (x features) {
	for i, width := range requestBits {
		x[i] = uint8(r & (1<<width - 1))
		r >>= width
	}
	return x
}

// request packs the features of the request again.
func (x *features) request() (r request) {
	for i := len(requestBits) - 1; i >= 0; i-- {
		r = r<<requestBits[i] | request(x[i])
	}
	return r
}

// describe returns every feature of a query.
func describe[P spatial.Point](r request, v *spatial.View[P], at P, radius float32) features {
	x := r.features()
	box := v.Root().Box()
	var side, outside float32
	for axis := range len(at) {
		side = max(side, box.Max[axis]-box.Min[axis])
		outside = max(outside, box.Min[axis]-at[axis], at[axis]-box.Max[axis])
	}
	x[featureOutside] = logRatio(outside, side)
	x[featureMapRadius] = logRatio(radius, side)

	node := v.Probe(at)
	x[featureDepth] = uint8(node.Depth)
	x[featurePoints] = logRatio(float32(node.Points), 1)
	x[featureFlatness] = logRatio(node.Thickness, node.Extent)
	x[featureDistance] = logRatio(node.Distance, node.Extent)
	x[featureRadius] = logRatio(radius, node.Extent)
	x[featureReach] = logRatio(radius, node.Distance)
	x[featureExtent] = logRatio(node.Extent, side)
	return x
}

// logRatio returns about 128 + 4 log2(a/b), held within a byte. The bits of a positive
// float rise with its logarithm, so this takes no division, and any input gives a byte.
func logRatio(a, b float32) uint8 {
	const quarterOctave = 21 // bits of the mantissa below its top two
	steps := (int64(math.Float32bits(a)) - int64(math.Float32bits(b))) >> quarterOctave
	return uint8(min(max(128+steps, 0), 255))
}
