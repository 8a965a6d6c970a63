package index

import (
	"fmt"
	"math"
	"time"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/spatial"
)

// Clusterer does that many k-means iterations from the starts, and returns the centroids
// and the time.
type Clusterer func(starts []float32, iterations int) ([]float32, time.Duration, error)

// Trial returns a trial of that many iterations.
func (c Clusterer) Trial(starts []float32, iterations int) turns.Trial {
	return func() (time.Duration, error) {
		_, elapsed, err := c(starts, iterations)
		return elapsed, err
	}
}

// SameCentroids returns an error unless two iterations of each give the same centroids.
// They may differ by a tenth of the set's noise, since scikit-learn sums in float32.
func SameCentroids(set *dataset.Set, starts []float32, a, b Clusterer) error {
	ours, _, err := a(starts, 2)
	if err != nil {
		return err
	}
	theirs, _, err := b(starts, 2)
	if err != nil {
		return err
	}
	if len(ours) != len(theirs) {
		return fmt.Errorf("one has %d centroids and the other %d", len(ours)/set.Dims, len(theirs)/set.Dims)
	}
	for i := range ours {
		apart, allowed := math.Abs(float64(ours[i]-theirs[i])), float64(set.Noise)/10+tolerance*math.Abs(float64(ours[i]))
		if !(apart <= allowed) {
			return fmt.Errorf("centroid %d has %g in one and %g in the other", i/set.Dims, ours[i], theirs[i])
		}
	}
	return nil
}

// Lloyd returns plain Lloyd's algorithm, which compares every point with every centroid.
func Lloyd(set *dataset.Set) Clusterer {
	switch set.Dims {
	case 2:
		return lloyd(dataset.Points[[2]float32](set.Coords))
	case 3:
		return lloyd(dataset.Points[[3]float32](set.Coords))
	default:
		return lloyd(dataset.Points[[4]float32](set.Coords))
	}
}

// centroid has room for any dimension. Like our own k-means, it works in float64.
type centroid [4]float64

func lloyd[P spatial.Point](points []P) Clusterer {
	return func(starts []float32, iterations int) ([]float32, time.Duration, error) {
		var p P
		centroids := make([]centroid, len(starts)/len(p))
		for i, x := range starts {
			centroids[i/len(p)][i%len(p)] = float64(x)
		}
		start := time.Now()
		for range iterations {
			iterate(points, centroids)
		}
		elapsed := time.Since(start)
		moved := make([]float32, len(starts))
		for i := range moved {
			moved[i] = float32(centroids[i/len(p)][i%len(p)])
		}
		return moved, elapsed, nil
	}
}

// iterate moves each centroid that is nearest to any points to their mean.
func iterate[P spatial.Point](points []P, centroids []centroid) {
	sums, counts := make([]centroid, len(centroids)), make([]float64, len(centroids))
	for _, p := range points {
		var at centroid
		for axis := range len(p) {
			at[axis] = float64(p[axis])
		}
		nearest := nearestCentroid[P](&at, centroids)
		counts[nearest]++
		for axis := range len(p) {
			sums[nearest][axis] += at[axis]
		}
	}
	for i, count := range counts {
		for axis := 0; count > 0 && axis < len(sums[i]); axis++ {
			centroids[i][axis] = sums[i][axis] / count
		}
	}
}

// nearestCentroid has its axes written out, because the compiler unrolls no loop and the
// baseline should not pay for that. The tests of len(p) cost nothing.
func nearestCentroid[P spatial.Point](at *centroid, centroids []centroid) (nearest int) {
	var p P
	x, y, z, w, least := at[0], at[1], at[2], at[3], math.Inf(1)
	for i := range centroids {
		c := &centroids[i]
		square := (x-c[0])*(x-c[0]) + (y-c[1])*(y-c[1])
		if len(p) > 2 {
			square += (z - c[2]) * (z - c[2])
		}
		if len(p) > 3 {
			square += (w - c[3]) * (w - c[3])
		}
		if square < least {
			nearest, least = i, square
		}
	}
	return nearest
}
