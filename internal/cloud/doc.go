// Package cloud turns sensor messages into points, and points into PointCloud2.
//
// A [Sweep] decodes a PointCloud2, a LaserScan or a depth image into the beams that a map
// needs. On the way it pools a camera's pixels, filters by range, and de-skews: [TimingOf]
// says when the points were measured, and a [Motion] where the sensor was at those times.
//
// A [Reader] gives every point of a PointCloud2 at full precision. [Pack] and [Packer]
// build the clouds that are published.
//
// Nothing that a message says of itself is trusted: its layout is checked before
// any byte is read, and every point is checked whatever is_dense claims.
package cloud
