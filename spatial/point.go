package spatial

import "github.com/unis/unis/spatial/internal/kernel"

// MaxCoordinate is the largest magnitude of a coordinate. Beyond it, squared distances
// would overflow.
const MaxCoordinate = 1e18

// Point is a position in 2, 3 or 4 dimensions.
//
// A float32 keeps seven digits, so subtract a nearby origin from map-sized coordinates
// before converting them.
type Point interface {
	[2]float32 | [3]float32 | [4]float32
}

// Item is what a tree stores. The ID is the caller's, and need not be unique.
type Item[P Point] struct {
	Point P
	ID    uint32
}

// Neighbor is an item that a search found.
type Neighbor[P Point] struct {
	Point    P
	ID       uint32
	Distance float32 // from the query, not squared
}

// Box is an axis-aligned box that includes its faces.
type Box[P Point] struct{ Min, Max P }

func (b Box[P]) overlaps(other Box[P]) bool {
	for a := range len(b.Min) {
		if !(b.Min[a] <= other.Max[a] && other.Min[a] <= b.Max[a]) {
			return false
		}
	}
	return true
}

func dimension[P Point]() int {
	var p P
	return len(p)
}

// inRange reports whether every coordinate is a number within MaxCoordinate.
func inRange[P Point](p *P) bool {
	var v kernel.Vec
	widen(&v, p)
	const limit = MaxCoordinate * MaxCoordinate
	return v[0]*v[0] <= limit && v[1]*v[1] <= limit && v[2]*v[2] <= limit && v[3]*v[3] <= limit
}

// The compiler unrolls no loop, and refuses a constant index that one dimension lacks.
// So hot code names the first two axes and reaches the others from the end, under tests
// that each instantiation folds away.

// widen copies p into the first lanes of v.
func widen[P Point](v *kernel.Vec, p *P) {
	last := len(*p) - 1
	v[0], v[1], v[last] = (*p)[0], (*p)[1], (*p)[last]
	if last == 3 {
		v[2] = (*p)[last-1]
	}
}

// loadPoint copies a leaf's i-th point into p.
func loadPoint[P Point](p *P, l *kernel.Leaf, i int) {
	last := len(*p) - 1
	(*p)[0], (*p)[1], (*p)[last] = l.Axis[0][i], l.Axis[1][i], l.Axis[last][i]
	if last == 3 {
		(*p)[last-1] = l.Axis[2][i]
	}
}

// storePoint makes p a leaf's i-th point.
func storePoint[P Point](l *kernel.Leaf, i int, p *P) {
	last := len(*p) - 1
	l.Axis[0][i], l.Axis[1][i], l.Axis[last][i] = (*p)[0], (*p)[1], (*p)[last]
	if last == 3 {
		l.Axis[2][i] = (*p)[last-1]
	}
}

// narrow returns the first lanes of v as a point.
func narrow[P Point](v *kernel.Vec) (p P) {
	for a := range len(p) {
		p[a] = v[a]
	}
	return p
}
