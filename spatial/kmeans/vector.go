package kmeans

import (
	"math"

	"github.com/unis/unis/spatial"
)

// vector is a point of any dimension in float64, with 0 on the axes that it
// lacks. Go keeps a struct of four fields in registers, but never an array.
type vector struct{ x, y, z, w float64 }

// widen converts a point. The compiler settles the tests of its length, and the
// indexes are computed only because a constant one must suit every P.
func widen[P spatial.Point](p *P) vector {
	v := vector{x: float64((*p)[0]), y: float64((*p)[1])}
	if n := len(*p); n > 2 {
		v.z = float64((*p)[(n+1)/2])
		if n > 3 {
			v.w = float64((*p)[n-1])
		}
	}
	return v
}

// dot32 is the dot product in float32, written out like widen because the compiler unrolls no loop.
func dot32[P spatial.Point](a, b *P) float32 {
	sum := (*a)[0]*(*b)[0] + (*a)[1]*(*b)[1]
	if n := len(*a); n > 2 {
		sum += (*a)[(n+1)/2] * (*b)[(n+1)/2]
		if n > 3 {
			sum += (*a)[n-1] * (*b)[n-1]
		}
	}
	return sum
}

func narrow[P spatial.Point](v vector) (p P) {
	all := [...]float64{v.x, v.y, v.z, v.w}
	for axis := range len(p) {
		p[axis] = float32(all[axis])
	}
	return p
}

func (v vector) plus(u vector) vector   { return vector{v.x + u.x, v.y + u.y, v.z + u.z, v.w + u.w} }
func (v vector) minus(u vector) vector  { return vector{v.x - u.x, v.y - u.y, v.z - u.z, v.w - u.w} }
func (v vector) times(s float64) vector { return vector{v.x * s, v.y * s, v.z * s, v.w * s} }
func (v vector) dot(u vector) float64   { return v.x*u.x + v.y*u.y + v.z*u.z + v.w*u.w }

func (v vector) abs() vector {
	return vector{math.Abs(v.x), math.Abs(v.y), math.Abs(v.z), math.Abs(v.w)}
}

// distance2 returns the square of the distance to u. The conversions forbid fused
// multiply-adds, so that near ties fall the same way on every processor.
func (v vector) distance2(u vector) float64 {
	x, y, z, w := v.x-u.x, v.y-u.y, v.z-u.z, v.w-u.w
	return float64(x*x) + float64(y*y) + float64(z*z) + float64(w*w)
}

// total is the number and the sum of some points.
type total struct {
	sum   vector
	count int
}

func (t *total) add(sum vector, count int) {
	t.sum = t.sum.plus(sum)
	t.count += count
}

// mean divides and does not multiply by the inverse, so that the mean of equal points is that point.
func (t total) mean() vector {
	n := float64(t.count)
	return vector{t.sum.x / n, t.sum.y / n, t.sum.z / n, t.sum.w / n}
}
