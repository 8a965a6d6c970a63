package sim

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// Camera is a depth camera with square pixels, whose axis goes through the middle of the image.
type Camera struct {
	Width, Height      int
	FieldOfView        float64 // from the left edge to the right
	MinDepth, MaxDepth float64 // it is blind outside these
	Noise              float64 // the standard deviation of a depth of 1 m; it grows with the square
	Flaws
}

// Astra returns the R550's camera at a resolution. The real one has 640 x 480 pixels.
func Astra(width, height int) Camera {
	return Camera{Width: width, Height: height, FieldOfView: 60 * degree, MinDepth: 0.4, MaxDepth: 4, Noise: 0.0015}
}

// Rough returns the camera with a real one's faults.
func (c Camera) Rough() Camera {
	c.Noise, c.Flaws = 0.0025, Flaws{Specks: 1, Dropouts: 0.02, Flying: 0.05}
	return c
}

// FocalLength returns fx and fy of the camera's matrix, in pixels.
func (c Camera) FocalLength() float64 { return float64(c.Width) / (2 * math.Tan(c.FieldOfView/2)) }

// Centre returns cx and cy of the camera's matrix. The middle of the first pixel is at (0, 0).
func (c Camera) Centre() (u, v float64) { return float64(c.Width-1) / 2, float64(c.Height-1) / 2 }

// Capture appends a point for each pixel to dst, row by row, with NaN where there is
// no depth. Pose and points are of the optical frame: x right, y down and z ahead.
// So the points' z are the depth image.
func (c Camera) Capture(dst [][3]float32, w *World, t float64, pose tf.Transform, rng *rand.Rand) [][3]float32 {
	pitch := 1 / c.FocalLength()
	cu, cv := c.Centre()
	ray := func(u, v int) r3.Vec { return r3.Vec{X: pitch * (float64(u) - cu), Y: pitch * (float64(v) - cv), Z: 1} }

	depths := make([]float64, c.Width*c.Height)
	seen, down := w.seenFrom(pose.Translation, t, math.Inf(1)), pose.Rotate(r3.Vec{Y: 1})
	var column view
	for u := range c.Width {
		ahead := pose.Rotate(r3.Vec{X: ray(u, 0).X, Z: 1})
		column.narrow(seen, down, ahead)
		for v := range c.Height {
			r := ray(u, v)
			shrink := 1 / math.Sqrt(r.X*r.X+r.Y*r.Y+1)
			depths[v*c.Width+u] = c.measure(shrink*column.sense(r3.Scale(shrink, r3.Add(ahead, r3.Scale(r.Y, down)))), rng)
		}
	}
	c.spoil(depths, c.Width, rng)

	dst = slices.Grow(dst, len(depths))
	for v := range c.Height {
		for u, depth := range depths[v*c.Width:][:c.Width] {
			if depth < c.MinDepth || math.IsInf(depth, 1) {
				depth = math.NaN()
			}
			dst = append(dst, along(ray(u, v), depth))
		}
	}
	return dst
}

// measure leaves a depth that is too near as it is, so that no speck can appear behind it.
func (c Camera) measure(depth float64, rng *rand.Rand) float64 {
	switch {
	case depth < c.MinDepth:
		return depth
	case depth > c.MaxDepth:
		return math.Inf(1)
	}
	return max(c.MinDepth, depth+noise(rng, c.Noise*depth*depth))
}
