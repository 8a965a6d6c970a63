package cloud

import (
	"github.com/unis/unis/internal/pool"
	"github.com/unis/unis/internal/tf"
)

const (
	// A cloud may be a camera's from leastPixels points on, and is worth pooling from leastPooled.
	leastPixels, leastPooled = 1 << 11, 1 << 15
	// widestPitch is the largest angle, in radians, between a camera's pixels.
	widestPitch = 0.02
	// widestView is the tangent of the largest angle between a camera's axis and a pixel.
	widestView = 2
)

// poolGrid pools an image, and hands the tiles that have a reading to add. The others are beams
// with no return, if the camera is known. It returns how many pixels no tile stands for.
func (s *Sweep) poolGrid(g pool.Grid, camera *pinhole, read func(depths []uint16, row int), f *Filter, add func([]pool.Tile)) (empty int) {
	empty = g.Width * g.Height
	for tiles := range s.pooler.Pool(g, read, f.Spacing, f.MaxRange) {
		filled := tiles[:0]
		for _, t := range tiles {
			if t.Pixels > 0 {
				filled, empty = append(filled, t), empty-int(t.Pixels)
			} else if camera != nil {
				s.NoReturn = append(s.NoReturn, tf.Narrow(camera.ray(int(t.Column), int(t.Row))))
			}
		}
		add(filled)
	}
	return empty
}

// poolCloud decodes a native cloud if it is a depth camera's, and reports whether it was.
func (s *Sweep) poolCloud(r *Reader, f Filter) bool {
	if f.Spacing == 0 || r.Len() < leastPixels {
		return false
	} else if r.Len() < leastPooled {
		f.Spacing = 0 // It keeps every point, but its empty pixels still count.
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
		return s.poolRow(r, &v, &f)
	default:
		read := func(depths []uint16, row int) {
			pool.FromMetres(depths, r.row(row)[r.axes[v.axis].offset:], r.pointStep)
		}
		var camera *pinhole
		if v.fitted {
			camera = &v.camera
		}
		s.Skipped.NotFinite += s.poolGrid(pool.Grid{Width: r.width, Height: r.height, Pitch: v.pitch}, camera, read, &f, func(tiles []pool.Tile) {
			for _, t := range tiles {
				s.add(r.read(r.row(int(t.Row))[int(t.Column)*r.pointStep:]), int(t.Pixels), sh)
			}
		})
		return true
	}
}
