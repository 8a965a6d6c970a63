package cloud

import (
	"math"
	"slices"
)

// view is what a sample shows of the camera behind a cloud. A point's place in the image
// is its two other coordinates divided by the one along the axis.
type view struct {
	axis        int
	pitch       float64 // The distance between the places of neighbouring pixels.
	least, most [2]float32
	// camera gives the rays of an organised cloud's pixels, if fitted is set.
	camera pinhole
	fitted bool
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
	var storage, pixels, places [2][samples]float64
	found := 0
	steps := [2][]float64{storage[0][:0], storage[1][:0]} // To the next column, and to the next row.
	for i := range r.sample {
		if p := r.At(i); !finite(p.X+p.Y+p.Z) || p.X == 0 && p.Y == 0 && p.Z == 0 {
			continue
		}
		depth, place := at(i)
		if !(depth > 0 && max(place[0], -place[0], place[1], -place[1]) <= widestView) {
			return v, false
		}
		pixels[0][found], pixels[1][found] = float64(i%r.width), float64(i/r.width)
		places[0][found], places[1][found] = float64(place[0]), float64(place[1])
		found++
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
	var fitsRows bool
	c := &v.camera
	c.column, c.perColumn, v.fitted = fitAxis(pixels[0][:found], places[0][:found])
	c.row, c.perRow, fitsRows = fitAxis(pixels[1][:found], places[1][:found])
	c.alongX, v.fitted = axis == 0, v.fitted && fitsRows
	return v, v.pitch > 0 && v.pitch <= widestPitch
}
