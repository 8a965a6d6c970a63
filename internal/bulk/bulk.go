package bulk

import (
	"math/bits"
	"slices"

	"github.com/unis/unis/internal/limits"
)

const (
	// Block is the most points that [Polar.Set] takes.
	Block = 256
	// Reach is the sum of its coordinates' sizes from which a point counts as not finite.
	Reach = limits.Coordinate
	// lanes is how many points the kernels take at a time.
	lanes = 8
)

// Matrix is a transform: three rows, each a row of the rotation followed by that axis's translation.
type Matrix [3][4]float32

// Narrow rounds a transform to float32.
func Narrow(wide [3][4]float64) (m Matrix) {
	for i := range 12 {
		m[i/4][i%4] = float32(wide[i/4][i%4])
	}
	return m
}

// Box holds the points from Min to Max, with its faces.
type Box struct{ Min, Max [3]float32 }

// Nowhere is a box that holds no point.
var Nowhere = Box{Min: [3]float32{1, 1, 1}}

// Sift transforms points, and keeps those that are then finite and outside a box. It returns
// them, and the index that each had, in the storage of dst and indexes. dst may be points itself.
func (m *Matrix) Sift(dst [][3]float32, indexes []uint32, points [][3]float32, leftOut *Box) ([][3]float32, []uint32) {
	dst, indexes = slices.Grow(dst[:0], len(points))[:len(points)], slices.Grow(indexes[:0], len(points))[:len(points)]
	var masks [Block / lanes]uint8
	kept := 0
	for start := 0; start < len(points); start += Block {
		n := min(Block, len(points)-start)
		whole := n / lanes * lanes
		if whole > 0 {
			transform(&dst[start], &masks[0], &points[start], whole, m, leftOut)
		}
		if whole < n {
			transformGo(&dst[start+whole], &masks[whole/lanes], &points[start+whole], n-whole, m, leftOut)
		}
		for group, mask := range masks[:(n+lanes-1)/lanes] {
			first := start + group*lanes
			if i := uint32(first); mask == 1<<lanes-1 && kept == first { // Most often nothing has to move.
				out := (*[lanes]uint32)(indexes[kept:])
				out[0], out[1], out[2], out[3], out[4], out[5], out[6], out[7] = i, i+1, i+2, i+3, i+4, i+5, i+6, i+7
				kept += lanes
				continue
			}
			for ; mask != 0; mask &= mask - 1 {
				i := first + bits.TrailingZeros8(mask)
				dst[kept], indexes[kept] = dst[i], uint32(i)
				kept++
			}
		}
	}
	return dst[:kept], indexes[:kept]
}

// Polar holds where some points lie as seen from an origin. A point that is not finite has a
// Range that is not, and one at the origin has no Sine.
type Polar struct {
	// Turn is the azimuth, as [Turn] gives it, and Sine that of the elevation.
	Turn, Sine [Block]float32
	// Range is the distance, and Level its part in the x-y plane.
	Range, Level [Block]float32
}

// Set transforms up to a [Block] of points, and holds where they then lie.
func (p *Polar) Set(m *Matrix, points [][3]float32) {
	whole := len(p.Turn[:len(points)]) / lanes * lanes
	if whole > 0 {
		polar(p, &points[0], whole, m)
	}
	p.setFrom(whole, points, m)
}
