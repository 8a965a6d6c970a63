package cloud

import (
	"math"
	"slices"

	"github.com/unis/unis/internal/pool"
)

const (
	// leastPooled is the fewest points in a cloud that is worth pooling.
	leastPooled = 1 << 15
	// widestPitch is the largest angle, in radians, between the pixels of a cloud that is
	// pooled. The rings of a spinning lidar lie farther apart, or do not all face one way.
	widestPitch = 0.005
	// widestView is the tangent of the largest angle between a camera's axis and a pixel.
	widestView = 2
)

// poolGrid pools an image, and hands the tiles that have a reading to add.
func (s *Sweep) poolGrid(g pool.Grid, read func(depths []uint16, row int), f *Filter, add func([]pool.Tile)) {
	empty := g.Width * g.Height
	for tiles := range s.pooler.Pool(g, read, f.Spacing, f.MaxRange) {
		for _, t := range tiles {
			empty -= int(t.Pixels)
		}
		add(tiles)
	}
	s.Skipped.NotFinite += empty
}

// poolCloud decodes a native cloud if it is a depth camera's, and reports whether it was.
func (s *Sweep) poolCloud(r *Reader, f *Filter) bool {
	if f.Spacing == 0 || r.Len() < leastPooled {
		return false
	}
	// An optical frame looks along z, and some drivers' clouds along x.
	v, ok := r.view(2)
	if !ok {
		v, ok = r.view(0)
	}
	switch sh := f.shell(); {
	case !ok:
		return false
	case r.height == 1:
		return s.poolRow(r, &v, f)
	default:
		read := func(depths []uint16, row int) {
			pool.FromMetres(depths, r.row(row)[r.axes[v.axis].offset:], r.pointStep)
		}
		s.poolGrid(pool.Grid{Width: r.width, Height: r.height, Pitch: v.pitch}, read, f, func(tiles []pool.Tile) {
			for _, t := range tiles {
				s.add(r.read(r.row(int(t.Row))[int(t.Column)*r.pointStep:]), int(t.Pixels), sh)
			}
		})
		return true
	}
}

// view is what a sample shows of the camera behind a cloud. A point's place in the image
// is its two other coordinates divided by the one along the axis.
type view struct {
	axis        int
	pitch       float64 // The distance between the places of neighbouring pixels.
	least, most [2]float32
}

// project returns a native point's depth and its place in the image.
func (v *view) project(xyz *[12]byte) (depth, right, down float32) {
	x, y, z := float32At(xyz[:]), float32At(xyz[4:]), float32At(xyz[8:])
	if v.axis == 0 {
		x, y, z = -y, -z, x
	}
	scale := 1 / z
	return z, x * scale, y * scale
}

// view reports whether a cloud lies ahead along an axis, with its points in the order of
// an image's pixels.
func (r *Reader) view(axis int) (v view, ok bool) {
	v = view{axis: axis, least: [2]float32{widestView, widestView}, most: [2]float32{-widestView, -widestView}}
	at := func(i int) (depth float32, place [2]float32) {
		depth, place[0], place[1] = v.project((*[12]byte)(r.point(i)[r.axes[0].offset:]))
		return depth, place
	}
	var storage [2][samples]float64
	steps := [2][]float64{storage[0][:0], storage[1][:0]} // To the next column, and to the next row.
	for i := range r.sample {
		if p := r.At(i); !finite(p.X+p.Y+p.Z) || p.X == 0 && p.Y == 0 && p.Z == 0 {
			continue
		}
		depth, place := at(i)
		if !(depth > 0 && max(place[0], -place[0], place[1], -place[1]) <= widestView) {
			return v, false
		}
		for k, next := range [2]int{i + 1, i + r.width} {
			v.least[k], v.most[k] = min(v.least[k], place[k]), max(v.most[k], place[k])
			if next >= r.Len() {
				continue
			}
			if depth, beside := at(next); depth > 0 && finite(float64(depth+beside[0]+beside[1])) {
				steps[k] = append(steps[k], math.Hypot(float64(beside[0]-place[0]), float64(beside[1]-place[1])))
			}
		}
	}
	for _, lengths := range steps[:min(r.height, 2)] {
		if len(lengths) < samples/32 {
			return v, false
		}
		slices.Sort(lengths)
		// The longest steps jump to another row, or over pixels that were left out.
		v.pitch = max(v.pitch, lengths[len(lengths)*3/4])
	}
	return v, v.pitch > 0 && v.pitch <= widestPitch
}
