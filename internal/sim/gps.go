package sim

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/geo"
)

// GPS is a satellite receiver in a world whose x points east and whose y north.
type GPS struct {
	Origin geo.LatLon // where the world's origin lies
	Noise  float64    // the standard deviation of a fix along each axis
}

// Fix returns the place that the receiver reports for its antenna.
func (g GPS) Fix(antenna r3.Vec, rng *rand.Rand) geo.LatLon {
	return geo.NewFrame(g.Origin).LatLon(r3.Add(antenna, r3.Vec{X: noise(rng, g.Noise), Y: noise(rng, g.Noise)}))
}
