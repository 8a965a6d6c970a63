package queryplan

import (
	"math"

	"github.com/unis/unis/spatial"
)

// A model of format version 1 knows nothing of remoteness. It goes by these features, which
// follow the request's own. No model is trained on them any more, since they did not pay.
const (
	featureOutside = requestFeatures + iota // 1 if the query lies outside the tree's box

	// Only the second forest sees the rest, which describe the node that [spatial.View.Probe] finds.
	featureDepth
	featurePoints
	featureFlatness         // shortest side, against the longest
	featureDistance         // distance to the node's box, against its longest side
	featureRadius           // radius, against the same
	featureRadiusToDistance // radius, against the distance to the node's box

	version1Features
)

// planVersion1 returns a plan that holds the first forest's choices for a query inside the
// tree's box, and at place 1 for one outside.
func planVersion1(f *forests, x *features) plan {
	p := always(f.Request.vote(x))
	x[featureOutside] = 1
	p[1] = f.Request.vote(x)
	return p
}

func chooseVersion1[P spatial.Point](m *Model, r request, v *spatial.View[P], at *P, radius float32) choice {
	var x features
	box := v.Root().Box()
	for axis := range len(*at) {
		if (*at)[axis] < box.Min[axis] || (*at)[axis] > box.Max[axis] {
			x[featureOutside] = 1
		}
	}
	if c := m.plans[r][x[featureOutside]]; c != lookCloser {
		return c
	}
	x.unpack(r)
	node := v.Probe(*at)
	extent, distance := magnitudeOf(node.Extent), magnitudeOf(node.Distance)
	x[featureDepth] = uint8(node.Depth)
	x[featurePoints] = uint8(magnitudeOf(float32(node.Points)) - magnitudeOf(1))
	x[featureFlatness] = magnitudeOf(node.Thickness).against(extent)
	x[featureDistance] = distance.against(extent)
	x[featureRadius] = magnitudeOf(radius).against(extent)
	x[featureRadiusToDistance] = magnitudeOf(radius).against(distance)
	return m.Place.vote(&x)
}

// magnitude is a length on a logarithmic scale of about four steps to each doubling. It is
// the top bits of a float, so ratios take no division, and no input is a special case.
type magnitude int32

func magnitudeOf(length float32) magnitude { return magnitude(math.Float32bits(length)) >> 21 }

// against returns a ratio as a byte, in which 128 stands for equal lengths.
func (m magnitude) against(other magnitude) uint8 { return uint8(min(max(128+m-other, 0), 255)) }
