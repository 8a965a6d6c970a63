package cloud

import (
	"slices"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/pool"
)

// raster is the image that a cloud of one row came from.
type raster struct {
	depths []uint16
	points []uint32 // The index of each pixel's point.
}

// poolRow pools a camera's cloud from which the empty pixels were left out, by first putting
// the points back into an image. One that finds no pixel free is kept as it is.
func (s *Sweep) poolRow(r *Reader, v *view, f *Filter) bool {
	// The image has a margin, since the sample seldom holds the outermost points. Its pixels
	// are a little smaller than the camera's, so that two points seldom share one.
	const margin, shrink, mostPixelsPerPoint = 16, 0.98, 16
	scale := float32(1 / (shrink * v.pitch))
	width, height := (v.most[0]-v.least[0])*scale+2*margin, (v.most[1]-v.least[1])*scale+2*margin
	if !(max(width, height) <= limits.ImageSide && width*height <= float32(mostPixelsPerPoint*r.Len())) {
		return false
	}
	g := pool.Grid{Width: int(width), Height: int(height), Pitch: v.pitch}
	pixels, image := g.Width*g.Height, &s.raster
	image.depths, image.points = slices.Grow(image.depths[:0], pixels)[:pixels], slices.Grow(image.points[:0], pixels)[:pixels]
	clear(image.depths)

	data, first, sh := r.row(0), r.axes[0].offset, f.shell()
	centreColumn, centreRow := margin-v.least[0]*scale, margin-v.least[1]*scale
	for i := range r.width {
		at := i * r.pointStep
		depth, right, down := v.project((*[12]byte)(data[at+first:]))
		column, row := right*scale+centreColumn, down*scale+centreRow
		if depth >= touching && column >= 0 && column < float32(g.Width) && row >= 0 && row < float32(g.Height) {
			if pixel := int(row)*g.Width + int(column); image.depths[pixel] == 0 {
				image.depths[pixel], image.points[pixel] = pool.Millimetres(depth), uint32(i)
				continue
			}
		}
		s.add(r.read(data[at:]), 1, sh)
	}
	read := func(depths []uint16, row int) { copy(depths, image.depths[row*g.Width:]) }
	camera := pinhole{float64(centreColumn), float64(centreRow), float64(1 / scale), float64(1 / scale), v.axis == 0}
	s.poolGrid(g, &camera, read, f, func(tiles []pool.Tile) {
		for _, t := range tiles {
			s.add(r.read(data[int(image.points[int(t.Row)*g.Width+int(t.Column)])*r.pointStep:]), int(t.Pixels), sh)
		}
	})
	return true
}
