package cloudfile

import (
	"math"
	"slices"
	"testing"
)

func TestOriginKeepsMapCoordinatesApartDespiteAWildPoint(t *testing.T) {
	c := &Cloud{Names: []string{"x", "y"}, Coords: []float64{0, 0}}
	for i := range 100 {
		c.Coords = append(c.Coords, float64(i-50), 4e6+0.05*float64(i))
	}
	origin := c.Origin()
	points := Points[[3]float32](c, origin)
	if step := points[2][1] - points[1][1]; origin[0] != 0 || math.Abs(float64(step)-0.05) > 1e-6 || points[1][2] != 0 {
		t.Errorf("the origin %v gives %v", origin, points[1:3])
	}
	if lo, hi := c.Bounds(); !slices.Equal(lo, []float64{-50, 0}) || !slices.Equal(hi, c.At(100)) {
		t.Errorf("the bounds are %v and %v", lo, hi)
	}
}
