package prior

import (
	"math"
	"slices"
)

// thinner keeps the first point in each voxel. When they are too many it makes the voxels
// larger, so that no obstacle is lost whole, as it would be if the rest of the file were dropped.
type thinner struct {
	size   float64
	most   int
	taken  map[[3]int64]struct{}
	points [][3]float64
}

func newThinner(o Options) *thinner {
	return &thinner{size: o.VoxelSize, most: o.MaxPoints, taken: map[[3]int64]struct{}{}}
}

func (t *thinner) add(p [3]float64) {
	if slices.ContainsFunc(p[:], isFar) || !t.take(p) {
		return
	}
	if t.points = append(t.points, p); len(t.points) > t.most+t.most/2 {
		t.coarsen()
	}
}

// take claims a point's voxel, and reports whether it was empty.
func (t *thinner) take(p [3]float64) bool {
	if t.size == 0 {
		return true
	}
	before := len(t.taken)
	t.taken[[3]int64{int64(math.Floor(p[0] / t.size)), int64(math.Floor(p[1] / t.size)), int64(math.Floor(p[2] / t.size))}] = struct{}{}
	return len(t.taken) > before
}

// coarsen leaves the most points that are allowed: one in each of the larger voxels, and
// then others for as long as there is room.
func (t *thinner) coarsen() {
	const finest, growth = 0.01, 1.25
	// A handful of points round the origin stays in as many voxels at any size.
	for needed := len(t.points); needed > max(t.most, 8); {
		t.size, needed = max(t.size*growth, finest), 0
		clear(t.taken)
		for i, p := range t.points {
			if t.take(p) {
				t.points[i], t.points[needed] = t.points[needed], p
				needed++
			}
		}
	}
	t.points = t.points[:t.most]
}

func (t *thinner) finish() [][3]float64 {
	if len(t.points) > t.most {
		t.coarsen()
	}
	t.taken = nil
	return t.points
}
