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
	// The request, and a glance at the tree: the paper's group F1.
	featureKind    = iota
	featureDims    // the number of dimensions, less 2
	featureBand    // 1 if the search has a band
	featureLimited // 1 if the search has a radius
	featureK       // 0 for no k, then 1 for k = 1 and one more for each doubling
	featureSize    // one more for each fourfold growth of the tree
	featureOutside // 1 if the query lies outside the tree's box
	// The node at which a short descent towards the query ends: the paper's group F2.
	featureDepth
	featurePoints
	featureFlatness // shortest side, against the longest
	featureDistance // distance to the node's box, against its longest side
	featureRadius   // radius, against the same
	featureReach    // radius, against the distance to the node's box

	allFeatures     = iota
	requestFeatures = featureDepth
)

// features describes one query. Its length is a power of two, so that masking an index
// spares the bounds check.
type features [16]uint8

// request holds the features that need no look at the tree's nodes, packed so that it
// can index a table.
type request uint16

// The lowest bit of each field of a request. Bit 0 is featureOutside, so that the two
// answers to one request lie side by side in the table.
const (
	kindShift    = 1
	dimsShift    = 3
	bandShift    = 5
	limitedShift = 6
	kShift       = 7
	sizeShift    = 11
	numRequests  = 1 << 15
)

// requestOf returns the request of a query that lies inside the tree's box.
func requestOf(k kind, dims, size int, q *spatial.Query) request {
	r := int(k)<<kindShift | (dims-2)<<dimsShift | bits.Len32(uint32(size))/2<<sizeShift
	if q.Band != (spatial.Band{}) {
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
	x[featureOutside] = uint8(r & 1)
}

// outsideBit returns 1 if a point lies outside the tree's box. It gathers the sign bits of
// the differences, because a branch on each of them could not be predicted.
func outsideBit[P spatial.Point](v *spatial.View[P], at *P) request {
	box := v.Root().Box()
	var signs uint32
	for axis := range len(*at) {
		signs |= math.Float32bits((*at)[axis]-box.Min[axis]) | math.Float32bits(box.Max[axis]-(*at)[axis])
	}
	return request(signs >> 31)
}

// describe sets every feature of a query.
func describe[P spatial.Point](x *features, r request, v *spatial.View[P], at P, radius float32) {
	x.unpack(r)
	node := v.Probe(at)
	extent, distance, reach := magnitudeOf(node.Extent), magnitudeOf(node.Distance), magnitudeOf(radius)
	x[featureDepth] = uint8(node.Depth)
	x[featurePoints] = uint8(magnitudeOf(float32(node.Points)) - magnitudeOf(1))
	x[featureFlatness] = magnitudeOf(node.Thickness).against(extent)
	x[featureDistance] = distance.against(extent)
	x[featureRadius] = reach.against(extent)
	x[featureReach] = reach.against(distance)
}

// magnitude is a length on a logarithmic scale of about four steps to each doubling. It is
// the top bits of a float, so ratios take no division, and no input is a special case.
type magnitude int32

func magnitudeOf(length float32) magnitude { return magnitude(math.Float32bits(length)) >> 21 }

// against returns a ratio as a byte, in which 128 stands for equal lengths.
func (m magnitude) against(other magnitude) uint8 { return uint8(min(max(128+m-other, 0), 255)) }
