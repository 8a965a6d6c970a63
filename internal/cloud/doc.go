// Package cloud turns sensor messages into points, and points into PointCloud2.
//
// A [Sweep] decodes a PointCloud2 or a LaserScan into the returns that belong in
// a map. A [Reader] gives every point of a PointCloud2 at full precision. [Pack]
// and [Packer] build the clouds that are published.
//
// Nothing that a message says of itself is trusted: its layout is checked before
// any byte is read, and every point is checked whatever is_dense claims.
package cloud
