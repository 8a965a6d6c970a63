package sim

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/tf"
)

const degree = math.Pi / 180

// Lidar is a spinning 2-D lidar whose first beam points backwards.
type Lidar struct {
	Beams              int
	MinRange, MaxRange float64
	MaskedRear         float64 // the width of the sector behind it that the driver hides
	Noise              float64 // the standard deviation of a range
}

// N10 returns the lidar of a stock R550.
func N10() Lidar {
	return Lidar{Beams: 500, MinRange: 0.15, MaxRange: 12, MaskedRear: 120 * degree, Noise: 0.01}
}

// AngleMin returns the bearing of the first beam.
func (l Lidar) AngleMin() float64 { return -math.Pi }

// AngleIncrement returns the angle from one beam to the next, anticlockwise.
func (l Lidar) AngleIncrement() float64 { return 2 * math.Pi / float64(l.Beams) }

// Scan appends each beam's range to dst. As the R550's driver does, it gives +Inf
// alike for no return, for a masked beam and for something too near.
func (l Lidar) Scan(dst []float32, w *World, t float64, pose tf.Transform, rng *rand.Rand) []float32 {
	seen := w.seenFrom(pose.Translation, t, l.MaxRange)
	for beam := range l.Beams {
		bearing := l.AngleMin() + float64(beam)*l.AngleIncrement()
		measured := seen.cast(pose.Rotate(heading(bearing))) + noise(rng, l.Noise)
		if math.Abs(bearing) > math.Pi-l.MaskedRear/2 || measured < l.MinRange || measured > l.MaxRange {
			measured = math.Inf(1)
		}
		dst = append(dst, float32(measured))
	}
	return dst
}

// Lidar3D is a spinning lidar with evenly spaced rings of beams, two or more.
type Lidar3D struct {
	Rings, Columns     int
	Lowest, Highest    float64 // the elevations of the outer rings
	MinRange, MaxRange float64
	Noise              float64 // the standard deviation of a range
}

// HDL64 returns a car's lidar, which gets about 120,000 returns from a street.
func HDL64() Lidar3D {
	return Lidar3D{Rings: 64, Columns: 2000, Lowest: -24.8 * degree, Highest: 2 * degree, MinRange: 0.9, MaxRange: 100, Noise: 0.02}
}

// VLP16 returns a small robot's 3-D lidar.
func VLP16() Lidar3D {
	return Lidar3D{Rings: 16, Columns: 1800, Lowest: -15 * degree, Highest: 15 * degree, MinRange: 0.4, MaxRange: 100, Noise: 0.015}
}

// Scan appends the returns to dst in the lidar's frame, column by column.
func (l Lidar3D) Scan(dst [][3]float32, w *World, t float64, pose tf.Transform, rng *rand.Rand) [][3]float32 {
	rings := make([]struct{ sin, cos float64 }, l.Rings)
	for i := range rings {
		rings[i].sin, rings[i].cos = math.Sincos(l.Lowest + (l.Highest-l.Lowest)*float64(i)/float64(l.Rings-1))
	}
	seen, up := w.seenFrom(pose.Translation, t, l.MaxRange), pose.Rotate(r3.Vec{Z: 1})
	var column view
	for c := range l.Columns {
		local := heading(2 * math.Pi * float64(c) / float64(l.Columns))
		ahead := pose.Rotate(local)
		column.narrow(seen, up, ahead)
		for _, ring := range rings {
			measured := column.cast(r3.Add(r3.Scale(ring.cos, ahead), r3.Scale(ring.sin, up))) + noise(rng, l.Noise)
			if measured >= l.MinRange && measured <= l.MaxRange {
				dst = append(dst, along(r3.Vec{X: ring.cos * local.X, Y: ring.cos * local.Y, Z: ring.sin}, measured))
			}
		}
	}
	return dst
}

// Camera is a depth camera with square pixels.
type Camera struct {
	Width, Height      int
	FieldOfView        float64 // from the left edge to the right
	MinDepth, MaxDepth float64 // it is blind outside these
	Noise              float64 // the standard deviation of a depth of 1 m; it grows with the square
}

// Astra returns the R550's camera at a resolution. The real one has 640 x 480 pixels.
func Astra(width, height int) Camera {
	return Camera{Width: width, Height: height, FieldOfView: 60 * degree, MinDepth: 0.4, MaxDepth: 4, Noise: 0.0015}
}

// Capture appends a point for each pixel to dst, row by row, with NaN where there is
// no depth. Pose and points are of the optical frame: x right, y down and z ahead.
func (c Camera) Capture(dst [][3]float32, w *World, t float64, pose tf.Transform, rng *rand.Rand) [][3]float32 {
	first, pixels := len(dst), c.Width*c.Height
	dst = slices.Grow(dst, pixels)[:first+pixels]
	pitch := 2 * math.Tan(c.FieldOfView/2) / float64(c.Width)
	seen, down := w.seenFrom(pose.Translation, t, math.Inf(1)), pose.Rotate(r3.Vec{Y: 1})
	var column view
	for u := range c.Width {
		x := pitch * (float64(u) - float64(c.Width-1)/2)
		ahead := pose.Rotate(r3.Vec{X: x, Z: 1})
		column.narrow(seen, down, ahead)
		for v := range c.Height {
			y := pitch * (float64(v) - float64(c.Height-1)/2)
			shrink := 1 / math.Sqrt(x*x+y*y+1)
			depth := shrink * column.cast(r3.Scale(shrink, r3.Add(ahead, r3.Scale(y, down))))
			dst[first+v*c.Width+u] = along(r3.Vec{X: x, Y: y, Z: 1}, c.measure(depth, rng))
		}
	}
	return dst
}

func (c Camera) measure(depth float64, rng *rand.Rand) float64 {
	if depth < c.MinDepth || depth > c.MaxDepth {
		return math.NaN()
	}
	return depth + noise(rng, c.Noise*depth*depth)
}

// GPS is a satellite receiver in a world whose x points east and whose y north.
type GPS struct {
	Origin geo.LatLon // where the world's origin lies
	Noise  float64    // the standard deviation of a fix along each axis
}

// Fix returns the place that the receiver reports for its antenna.
func (g GPS) Fix(antenna r3.Vec, rng *rand.Rand) geo.LatLon {
	return geo.NewFrame(g.Origin).LatLon(r3.Add(antenna, r3.Vec{X: noise(rng, g.Noise), Y: noise(rng, g.Noise)}))
}

func heading(bearing float64) r3.Vec {
	sin, cos := math.Sincos(bearing)
	return r3.Vec{X: cos, Y: sin}
}

func along(direction r3.Vec, distance float64) [3]float32 {
	return [3]float32{float32(direction.X * distance), float32(direction.Y * distance), float32(direction.Z * distance)}
}

func noise(rng *rand.Rand, deviation float64) float64 {
	if rng == nil {
		return 0
	}
	return deviation * rng.NormFloat64()
}
