package quality

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// voxel packs a voxel's three indices, so that neighbours differ by a constant.
type voxel int64

const stepX, stepY, stepZ voxel = 1 << 40, 1 << 20, 1

func voxelOf(p r3.Vec) voxel {
	index := func(x float64) voxel { return voxel(math.Floor(x / voxelSize)) }
	return index(p.X)*stepX + index(p.Y)*stepY + index(p.Z)*stepZ
}

// beside reports whether the voxel, or one that touches it, passes a test.
func (v voxel) beside(test func(voxel) bool) bool {
	for _, z := range [...]voxel{0, -stepZ, stepZ} {
		for _, y := range [...]voxel{0, -stepY, stepY} {
			if test(v+y+z) || test(v+y+z-stepX) || test(v+y+z+stepX) {
				return true
			}
		}
	}
	return false
}

type voxelSet map[voxel]bool

func (s voxelSet) has(v voxel) bool { return s[v] }

func occupied(m Mapper) (voxelSet, error) {
	points, err := m.Points(true)
	set := make(voxelSet, len(points))
	for _, p := range points {
		set[voxelOf(tf.Widen(p))] = true
	}
	return set, err
}
