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
// numbers. None is a length, so a model holds for a map of any size and place.
const (
	// The request, and the size of the tree: the paper's group F1.
	featureKind    = iota
	featureDims    // the number of dimensions, less 2
	featureBand    // 1 if the search has a band
	featureLimited // 1 if the search has a radius
	featureK       // 0 for no k, then 1 for k = 1 and one more for each doubling
	featureSize    // one more for each fourfold growth of the tree
	// Where the query's path through the tree ends: the paper's group F2.
	featureRemoteness // see levelOf

	allFeatures     = iota
	requestFeatures = featureRemoteness
)

// features describes one query. Its length is a power of two, so that masking an index
// spares the bounds check.
type features [16]uint8

// request holds the features that need no look at the tree's nodes, packed so that it
// can index a table.
type request uint16

// The lowest bit of each field of a request.
const (
	kindShift    = 0
	dimsShift    = 2
	bandShift    = 4
	limitedShift = 5
	kShift       = 6
	sizeShift    = 10
	numRequests  = 1 << 14
)

func requestOf(k kind, dims, size int, q *spatial.Query) request {
	r := int(k)<<kindShift | (dims-2)<<dimsShift | bits.Len32(uint32(size))/2<<sizeShift
	if q.Band.Planar || q.Band.Min != 0 || q.Band.Max != 0 {
		r |= 1 << bandShift
	}
	if q.Radius != 0 {
		r |= 1 << limitedShift
	}
	if q.K > 0 {
		r |= (1 + bits.Len(uint(min(q.K, 1<<14)-1))) << kShift
	}
	return request(r)
}

// unpack sets the request's own features.
func (x *features) unpack(r request) {
	x[featureKind], x[featureDims] = uint8(r>>kindShift&3), uint8(r>>dimsShift&3)
	x[featureBand], x[featureLimited] = uint8(r>>bandShift&1), uint8(r>>limitedShift&1)
	x[featureK], x[featureSize] = uint8(r>>kShift&15), uint8(r>>sizeShift&15)
}

// numLevels is how many levels of remoteness the model tells apart.
const numLevels = 8

// levelOf returns 0 for a remoteness below a half, and one more for each doubling.
func levelOf(remoteness float32) uint8 {
	const exponentOfAQuarter = 125
	return uint8(min(max(int(math.Float32bits(remoteness)>>23)-exponentOfAQuarter, 0), numLevels-1))
}
