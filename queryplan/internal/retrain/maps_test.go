package main

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestVoxelsKeepTheFirstPointOfEachCube(t *testing.T) {
	got := voxels(scans[[3]float32]{{{0.01, 0, 0}, {-0.01, 0, 0}}, {{0.04, 0, 0}, {0.06, 0, 0}}})
	if want := [][3]float32{{0.01, 0, 0}, {-0.01, 0, 0}, {0.06, 0, 0}}; !slices.Equal(slices.Concat(got...), want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSurveySeesGroundAndRoofs(t *testing.T) {
	var ground, roofs int
	for _, p := range slices.Concat(survey(3, rand.New(rand.NewPCG(1, 1)))...) {
		switch {
		case p[2] > 3:
			roofs++
		case p[2] > -1:
			ground++
		default:
			t.Fatalf("%v is not a point of the street", p)
		}
	}
	if ground < 10_000 || roofs < 10_000 {
		t.Errorf("%d points on the ground and %d on roofs", ground, roofs)
	}
}
