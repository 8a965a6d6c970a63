package geo

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// The WGS 84 ellipsoid.
const (
	equatorialRadius    = 6378137.0
	flattening          = 1 / 298.257223563
	polarRadius         = equatorialRadius * (1 - flattening)
	eccentricitySquared = flattening * (2 - flattening)
)

const degree = math.Pi / 180

// LatLon is a place on the ellipsoid, in degrees north and east.
type LatLon struct{ Lat, Lon float64 }

// Validate reports which coordinate is out of range or not a number, if any.
func (p LatLon) Validate() error {
	if !(math.Abs(p.Lat) <= 90) {
		return fmt.Errorf("latitude must be from -90 to 90 degrees, not %v", p.Lat)
	}
	if !(math.Abs(p.Lon) <= 180) {
		return fmt.Errorf("longitude must be from -180 to 180 degrees, not %v", p.Lon)
	}
	return nil
}

// ECEF returns the place in Earth-centred, Earth-fixed metres.
func (p LatLon) ECEF() r3.Vec {
	up := p.up()
	radius := primeVerticalRadius(up.Z)
	return r3.Vec{X: radius * up.X, Y: radius * up.Y, Z: radius * (1 - eccentricitySquared) * up.Z}
}

// FromECEF returns the place on the ellipsoid that lies straight below or above v.
func FromECEF(v r3.Vec) LatLon {
	fromAxis := math.Hypot(v.X, v.Y)
	// The first guess is exact on the surface. Off it, each step cuts the error by 150.
	lat := math.Atan2(v.Z, fromAxis*(1-eccentricitySquared))
	for range 4 {
		sin := math.Sin(lat)
		lat = math.Atan2(v.Z+eccentricitySquared*primeVerticalRadius(sin)*sin, fromAxis)
	}
	return LatLon{Lat: lat / degree, Lon: math.Atan2(v.Y, v.X) / degree}
}

// up returns the ellipsoid's unit normal at p.
func (p LatLon) up() r3.Vec {
	sinLat, cosLat := math.Sincos(p.Lat * degree)
	sinLon, cosLon := math.Sincos(p.Lon * degree)
	return r3.Vec{X: cosLat * cosLon, Y: cosLat * sinLon, Z: sinLat}
}

// primeVerticalRadius is the length of the normal from the surface to the Earth's axis.
func primeVerticalRadius(sinLat float64) float64 {
	return equatorialRadius / math.Sqrt(1-eccentricitySquared*sinLat*sinLat)
}
