package sim

import (
	"math"
	"math/rand/v2"
)

// Flaws are the wrong readings of a real sensor, beyond its noise. The zero value has none.
type Flaws struct {
	// Specks is the mean number of false returns in a scan or an image, as from dust or sunlight.
	// Each lies in open space, from 0.3 to 1.5 m away.
	Specks float64
	// Dropouts is the chance that a beam returns nothing, whatever it hits.
	Dropouts float64
	// Flying is the chance that a beam which grazes an edge reports a range between the
	// edge and what lies behind it: a flying pixel, or a lidar's veiling point.
	Flying float64
}

const (
	nearestSpeck, farthestSpeck = 0.3, 1.5

	// edgeRatio is how much farther than its neighbour a beam must reach for there to be an edge between them.
	edgeRatio = 1.2
)

// spoil adds the flaws to rows of ranges, in which +Inf is no return.
func (f Flaws) spoil(ranges []float64, width int, rng *rand.Rand) {
	if rng == nil || f == (Flaws{}) {
		return
	}
	// Each beam is compared only with later ones, which are still unspoiled.
	for i := range ranges {
		if right := i + 1; right%width != 0 {
			ranges[i] = f.graze(ranges[i], ranges[right], rng)
		}
		if below := i + width; below < len(ranges) {
			ranges[i] = f.graze(ranges[i], ranges[below], rng)
		}
	}
	for i := range sample(len(ranges), f.Dropouts, rng) {
		ranges[i] = math.Inf(1)
	}
	for i := range sample(len(ranges), f.Specks/float64(len(ranges)), rng) {
		ranges[i] = min(ranges[i], nearestSpeck+(farthestSpeck-nearestSpeck)*rng.Float64())
	}
}

func (f Flaws) graze(own, neighbour float64, rng *rand.Rand) float64 {
	edge := own > edgeRatio*neighbour || neighbour > edgeRatio*own
	if !edge || math.IsInf(own+neighbour, 1) || rng.Float64() >= f.Flying {
		return own
	}
	return own + (neighbour-own)*rng.Float64()
}

// sample yields each index below n with the given chance. It draws the gaps between
// them, so a rare event costs little in a large image.
func sample(n int, chance float64, rng *rand.Rand) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		gap := func() float64 { return math.Floor(rng.ExpFloat64() / -math.Log1p(-min(chance, 1))) }
		for i := gap(); chance > 0 && i < float64(n) && yield(int(i)); {
			i += 1 + gap()
		}
	}
}

func noise(rng *rand.Rand, deviation float64) float64 {
	if rng == nil {
		return 0
	}
	return deviation * rng.NormFloat64()
}
