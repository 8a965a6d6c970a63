package dataset

import (
	"errors"
	"testing"
)

func TestSimulatedScansStandInForTheDrive(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates three million points")
	}
	t.Chdir(t.TempDir())
	set, err := Load("drive")
	if err != nil {
		t.Fatal(err)
	}
	if !set.Simulated || len(set.Scans) != batches || set.Len() < 2_000_000 {
		t.Errorf("simulated %v, %d scans, %d points", set.Simulated, len(set.Scans), set.Len())
	}
	if _, err := Load("taxi"); !errors.Is(err, ErrAbsent) {
		t.Errorf("got %v for a set with no stand-in", err)
	}
}

func TestQueriesStrayAsTheirPlacementSays(t *testing.T) {
	set := &Set{Dims: 2, Coords: []float32{5, 5}, Noise: 0.1}
	queries := set.Queries(300, On, Near, Far)
	var mean [3]float64
	for i := range 300 {
		mean[i%3] += set.Distance(0, queries[2*i:]) / 100
	}
	if mean[0] != 0 || mean[1] < 0.1 || mean[1] > 0.15 || mean[2] < 10 || mean[2] > 15 {
		t.Errorf("mean distances are %v", mean)
	}
}
