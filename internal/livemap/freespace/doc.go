// Package freespace remembers which space near the ground has been seen empty, and at
// which heights.
//
// The ground is divided into columns of 5 cm, grouped in square tiles. A tile holds one
// bit per column for each height at which anything was seen. A 2-D lidar fills one such
// layer, at its own height, and a camera or a 3-D lidar fills one every 5 cm.
//
// [Look.Build] sorts a scan into a coarse range image about the vertical. That gives, for
// each height, the outline of what the beams crossed, which is filled like a polygon, 64
// columns at a time. No ray is marched. A column counts only if it lies wholly inside the
// outline, and a direction with no return proves nothing. Most scans show much the same as
// the one before, and are put off.
//
// A [Grid] gathers the looks and forgets them again. Its [View] never changes, and shares
// every tile that later scans leave alone. Positions are in the map's frame.
package freespace
