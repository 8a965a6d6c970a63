// Package rangeimage tells which points of a map a scan's beams pass.
//
// The beams are sorted by direction: those of a 2-D scan into a row of bins, and all others
// into a pyramid of ever coarser cells. A point is projected the same way and compared with
// the beams that lie nearest round it, however far apart they are. No ray is marched, and
// no description of the sensor is needed.
//
// This package is only geometry. Package evidence decides what a passing beam proves.
package rangeimage
