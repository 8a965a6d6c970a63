package bulk

import (
	"math"
	"unsafe"
)

// The kernels take pointers, as assembly does. Their callers make sure of the lengths. The
// assembly needs n to be a positive multiple of lanes. The conversions of products forbid
// fused arithmetic.

// transformGo also sets a bit in masks for each point that is finite and outside the box.
func transformGo(dst *[3]float32, masks *uint8, points *[3]float32, n int, m *Matrix, box *Box) {
	in, out, bits := unsafe.Slice(points, n), unsafe.Slice(dst, n), unsafe.Slice(masks, (n+lanes-1)/lanes)
	clear(bits)
	for i := range in {
		x, y, z := m.Apply(&in[i])
		out[i][0], out[i][1], out[i][2] = x, y, z
		inside := x >= box.Min[0] && x <= box.Max[0] && y >= box.Min[1] && y <= box.Max[1] && z >= box.Min[2] && z <= box.Max[2]
		if !inside && abs(x)+abs(y)+abs(z) < Reach {
			bits[i/lanes] |= 1 << (i % lanes)
		}
	}
}

//nolint:unused // the assembly jumps here on processors without AVX2
func polarGo(p *Polar, points *[3]float32, n int, m *Matrix) {
	p.setFrom(0, unsafe.Slice(points, n), m)
}

func (p *Polar) setFrom(first int, points [][3]float32, m *Matrix) {
	for i := first; i < len(points); i++ {
		x, y, z := m.Apply(&points[i])
		level := float32(x*x) + float32(y*y)
		p.Turn[i], p.Level[i], p.Range[i] = Turn(x, y), sqrt(level), sqrt(level+float32(z*z))
		p.Sine[i] = z / p.Range[i]
	}
}

// Apply transforms one point.
func (m *Matrix) Apply(p *[3]float32) (x, y, z float32) {
	row := func(r *[4]float32) float32 {
		return float32(r[0]*p[0]) + float32(r[1]*p[1]) + float32(r[2]*p[2]) + r[3]
	}
	return row(&m[0]), row(&m[1]), row(&m[2])
}

// A polynomial stands in for the arc tangent. Its last term makes it exact on the axes.
const (
	linear, cubic = 0.9954 / (2 * math.Pi), -0.2887 / (2 * math.Pi)
	quintic       = 0.125 - linear - cubic
	tiny          = 1e-30
)

// Turn returns the angle of a direction from the x axis towards y, as a share of a full turn
// from 0 to 1. It rises steadily with the angle, and is off by at most 0.07°.
func Turn(x, y float32) float32 {
	t := (abs(y) - abs(x)) / (abs(y) + abs(x) + tiny)
	square := float32(t * t)
	turn := float32((float32((float32(square*quintic)+cubic)*square)+linear)*t) + 0.125
	if x < 0 {
		turn = 0.5 - turn
	}
	if y < 0 {
		return 1 - turn
	}
	return turn
}

// constants are those that the assembly loads.
//
//nolint:unused // the linter does not read assembly
var constants = [8]float32{linear, cubic, quintic, tiny, 0.125, 0.5, 1, Reach}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
