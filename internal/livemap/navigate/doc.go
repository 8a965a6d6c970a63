// Package navigate answers a navigation stack's questions from one snapshot of the map:
// whether the robot fits along a path, which obstacles surround it, and how they look
// from above.
//
// The map stores no free space, so a place that was never seen has no known obstacle.
// Positions are in the map's frame unless a comment says otherwise.
package navigate
