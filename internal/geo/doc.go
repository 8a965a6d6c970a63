// Package geo turns WGS 84 latitudes and longitudes into metres.
//
// Places lie on the ellipsoid: altitude plays no part, because receivers often leave
// it out or get it wrong. No map projection is involved, so the poles, the
// antimeridian and the edges of UTM zones need no care from the caller.
package geo
