package geo

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Frame is a Cartesian frame whose x, y and z point east, north and up at its origin.
//
// It is the Earth-centred frame moved rigidly, so straight-line distances in it are
// true however far from the origin, and far places have a negative z. Rounding its
// coordinates to float32 costs 6e-8 of the distance from the origin: 0.06 mm at a
// kilometre, and about half a metre on the far side of the Earth.
type Frame struct {
	origin          LatLon
	centre          r3.Vec
	east, north, up r3.Vec
}

// NewFrame returns the frame at origin. At a pole, the longitude picks the axes.
func NewFrame(origin LatLon) Frame {
	sinLon, cosLon := math.Sincos(origin.Lon * degree)
	east, up := r3.Vec{X: -sinLon, Y: cosLon}, origin.up()
	return Frame{origin: origin, centre: origin.ECEF(), east: east, north: r3.Cross(up, east), up: up}
}

// Origin returns the place that the frame was made at.
func (f Frame) Origin() LatLon { return f.origin }

// Local returns p in the frame's metres.
func (f Frame) Local(p LatLon) r3.Vec {
	v := r3.Sub(p.ECEF(), f.centre)
	return r3.Vec{X: r3.Dot(v, f.east), Y: r3.Dot(v, f.north), Z: r3.Dot(v, f.up)}
}

// LatLon returns the place on the ellipsoid straight below or above a local point.
func (f Frame) LatLon(local r3.Vec) LatLon {
	level := r3.Add(r3.Scale(local.X, f.east), r3.Scale(local.Y, f.north))
	return FromECEF(r3.Add(f.centre, r3.Add(level, r3.Scale(local.Z, f.up))))
}
