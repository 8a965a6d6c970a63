package voxel

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// key is a voxel's index along each axis.
type key struct{ x, y, z int64 }

func (k key) hash() uint64 {
	h := uint64(k.x)*0x9e3779b97f4a7c15 + uint64(k.y)*0xc2b2ae3d27d4eb4f + uint64(k.z)*0x165667b19e3779f9
	h = (h ^ h>>32) * 0xd6e8feb86659fd93
	return h ^ h>>32
}

// grid finds the voxels of points.
type grid struct {
	perMetre float64
	// bias holds where in its voxel the origin lies, plus enough whole voxels to make
	// every index within 2^31 voxels of it positive. Truncating an index then floors it, so
	// the voxels either side of zero stay apart.
	bias r3.Vec
}

func newGrid(size float64, origin r3.Vec) grid {
	bias := func(x float64) float64 { return 1<<31 + (x/size - math.Floor(x/size)) }
	return grid{1 / size, r3.Vec{X: bias(origin.X), Y: bias(origin.Y), Z: bias(origin.Z)}}
}

// keyOf returns a point's voxel. The conversions of the products forbid fused arithmetic,
// with which one point could get two keys in two places.
func (g *grid) keyOf(p *[3]float32) key {
	return key{
		int64(float64(float64(p[0])*g.perMetre) + g.bias.X),
		int64(float64(float64(p[1])*g.perMetre) + g.bias.Y),
		int64(float64(float64(p[2])*g.perMetre) + g.bias.Z),
	}
}

// recent remembers some of the voxels that have just been looked up. Most points of a depth
// image share a voxel with the pixel before them or the one above, and need no look-up.
type recent struct {
	era     uint64
	entries [512]struct {
		key key
		era uint64
	}
}

func (r *recent) forget() { r.era++ }

// repeats reports whether k is remembered, and remembers it.
func (r *recent) repeats(k key) bool {
	e := &r.entries[uint64(k.x+23*k.y+149*k.z)%uint64(len(r.entries))]
	if (e.key.x^k.x)|(e.key.y^k.y)|(e.key.z^k.z)|int64(e.era^r.era) == 0 {
		return true
	}
	e.key, e.era = k, r.era
	return false
}
