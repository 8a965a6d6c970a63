// Package rangeimage decides which points of a map a scan sees through.
//
// A scan's beams are sorted into cells by direction. Each cell then gets a depth: how
// far the beams in it and the nearest beams on every side of it all reach. Testing a
// point is one projection and one comparison, and a box of points is tested against the
// greatest depth behind it. No ray is marched.
//
// The image needs no description of the sensor. It takes 2-D scans, 3-D lidars and depth
// cameras, with their points in any order, and finds the spacing of the beams from the
// scan itself. Where it is in doubt, the point stays.
package rangeimage
