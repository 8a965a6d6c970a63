package prior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap/mapfile"
	"github.com/unis/unis/internal/tf"
)

// fromPoints returns a cloud as a map, with its floor marked and first.
func fromPoints(points [][3]float64) *mapfile.Map {
	m := ageless(points, originFor(points))
	ground, floors := findGround(points), 0
	for i, p := range points {
		if ground.holds(p) {
			m.Points[i].Floor = true
			m.Points[i], m.Points[floors] = m.Points[floors], m.Points[i]
			floors++
		}
	}
	return m
}

func ageless(points [][3]float64, origin r3.Vec) *mapfile.Map {
	m := &mapfile.Map{Origin: origin, Points: make([]mapfile.Point, len(points))}
	for i, p := range points {
		m.Points[i].Offset = tf.Narrow(r3.Sub(r3.Vec{X: p[0], Y: p[1], Z: p[2]}, origin))
		m.Points[i].Ageless = true
	}
	return m
}

// originFor returns a round place near the points, so that their offsets keep their
// millimetres as float32. It is 0 unless they lie kilometres away.
func originFor(points [][3]float64) r3.Vec {
	const spacing = 4096
	snap := func(x float64) float64 { return math.Round(x/spacing) * spacing }
	middle := middleOf(points)
	return r3.Vec{X: snap(middle.X), Y: snap(middle.Y), Z: snap(middle.Z)}
}

// middleOf returns the median of a sample, which a few wild points do not move.
func middleOf(points [][3]float64) r3.Vec {
	if len(points) == 0 {
		return r3.Vec{}
	}
	sample := make([]float64, min(len(points), 1024))
	median := func(axis int) float64 {
		for i := range sample {
			sample[i] = points[i*len(points)/len(sample)][axis]
		}
		slices.Sort(sample)
		return sample[len(sample)/2]
	}
	return r3.Vec{X: median(0), Y: median(1), Z: median(2)}
}
