package tf

import "gonum.org/v1/gonum/spatial/r3"

// Matrix is a transform laid out for speed: three rows, each a row of the
// rotation followed by that axis's translation.
type Matrix [3][4]float64

// Matrix returns t in the form that is quickest to apply to many points.
func (t Transform) Matrix() Matrix {
	x, y, z := t.Rotate(r3.Vec{X: 1}), t.Rotate(r3.Vec{Y: 1}), t.Rotate(r3.Vec{Z: 1})
	return Matrix{
		{x.X, y.X, z.X, t.Translation.X},
		{x.Y, y.Y, z.Y, t.Translation.Y},
		{x.Z, y.Z, z.Z, t.Translation.Z},
	}
}

// Apply transforms one point.
func (m *Matrix) Apply(x, y, z float64) (tx, ty, tz float64) {
	return m[0][0]*x + m[0][1]*y + m[0][2]*z + m[0][3],
		m[1][0]*x + m[1][1]*y + m[1][2]*z + m[1][3],
		m[2][0]*x + m[2][1]*y + m[2][2]*z + m[2][3]
}

// ApplyAll transforms points into dst, which it reuses if there is room and
// which may be points itself. The sums are made in float64 and rounded once.
func (m *Matrix) ApplyAll(dst, points [][3]float32) [][3]float32 {
	if cap(dst) < len(points) {
		dst = make([][3]float32, len(points))
	}
	dst = dst[:len(points)]
	for i := range points {
		p, out := &points[i], &dst[i]
		x, y, z := float64(p[0]), float64(p[1]), float64(p[2])
		out[0] = float32(m[0][0]*x + m[0][1]*y + m[0][2]*z + m[0][3])
		out[1] = float32(m[1][0]*x + m[1][1]*y + m[1][2]*z + m[1][3])
		out[2] = float32(m[2][0]*x + m[2][1]*y + m[2][2]*z + m[2][3])
	}
	return dst
}

// Widen returns a stored point as a vector.
func Widen(p [3]float32) r3.Vec { return r3.Vec{X: float64(p[0]), Y: float64(p[1]), Z: float64(p[2])} }

// Narrow rounds a vector to the form in which points are stored.
func Narrow(v r3.Vec) [3]float32 { return [3]float32{float32(v.X), float32(v.Y), float32(v.Z)} }
