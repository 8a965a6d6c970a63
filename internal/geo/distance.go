package geo

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// halfMeridian is the distance from pole to pole, the longest of all geodesics.
const halfMeridian = 20003931.4586

// Distance returns the length in metres of the shortest way from a to b along the
// ellipsoid, by Vincenty's method. It is right to a millimetre, except for places
// within about 80 km of being opposite each other, where it is right to 0.4 %.
//
// It is never less than the straight line between the two, so a search for straight
// distances up to d finds everything within d along the ground.
func Distance(a, b LatLon) float64 {
	if a == b {
		return 0
	}
	chord := r3.Norm(r3.Sub(a.ECEF(), b.ECEF()))
	from, to := reducedLatitude(a.Lat), reducedLatitude(b.Lat)
	onEllipsoid := math.Remainder(b.Lon-a.Lon, 360) * degree

	// The geodesic is a great circle on an auxiliary sphere, where the difference in
	// longitude is a little larger. That difference is found by iteration.
	onSphere := onEllipsoid
	for range 200 {
		arc := greatCircle(from, to, onSphere)
		next := onEllipsoid + arc.longitudeGain()
		if math.Abs(next-onSphere) < 1e-13 {
			return max(arc.length(), chord)
		}
		onSphere = next
	}
	return max(halfMeridian, chord) // This passes on a NaN.
}

// angle is an angle given by its sine and cosine.
type angle struct{ sin, cos float64 }

// reducedLatitude returns a latitude's counterpart on the auxiliary sphere.
func reducedLatitude(lat float64) angle {
	sin, cos := math.Sincos(lat * degree)
	sin *= 1 - flattening
	norm := math.Hypot(sin, cos)
	return angle{sin / norm, cos / norm}
}

// arc is a stretch of a great circle on the auxiliary sphere.
type arc struct {
	angle
	radians float64
	azimuth angle   // where the circle crosses the equator
	middle  float64 // the cosine of twice the angle from that crossing to the arc's middle
}

func greatCircle(from, to angle, longitude float64) arc {
	sinLon, cosLon := math.Sincos(longitude)
	var a arc
	a.sin = math.Hypot(to.cos*sinLon, from.cos*to.sin-from.sin*to.cos*cosLon)
	a.cos = from.sin*to.sin + from.cos*to.cos*cosLon
	a.radians = math.Atan2(a.sin, a.cos)
	if a.sin > 0 {
		a.azimuth.sin = from.cos * to.cos * sinLon / a.sin
	}
	// The equator itself has no crossing, and there the middle does not matter.
	if squared := 1 - a.azimuth.sin*a.azimuth.sin; squared > 0 {
		a.azimuth.cos = math.Sqrt(squared)
		a.middle = a.cos - 2*from.sin*to.sin/squared
	}
	return a
}

// longitudeGain is how much more longitude the arc spans than its geodesic does.
func (a arc) longitudeGain() float64 {
	tilt := a.azimuth.cos * a.azimuth.cos
	c := flattening / 16 * tilt * (4 + flattening*(4-3*tilt))
	series := a.radians + c*a.sin*(a.middle+c*a.cos*(2*a.middle*a.middle-1))
	return (1 - c) * flattening * a.azimuth.sin * series
}

// length is the length in metres of the geodesic that the arc stands for.
func (a arc) length() float64 {
	u := a.azimuth.cos * a.azimuth.cos * eccentricitySquared / (1 - eccentricitySquared)
	scale := 1 + u/16384*(4096+u*(-768+u*(320-175*u)))
	b := u / 1024 * (256 + u*(-128+u*(74-47*u)))
	m := a.middle
	shortfall := b * a.sin * (m + b/4*(a.cos*(2*m*m-1)-b/6*m*(4*a.sin*a.sin-3)*(4*m*m-3)))
	return polarRadius * scale * (a.radians - shortfall)
}
