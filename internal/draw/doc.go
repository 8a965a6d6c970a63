// Package draw turns the tree and recent queries into rviz markers.
//
// Each drawing always holds the same set of markers. One with nothing to show is sent
// as a deletion, since rviz rejects an empty list and keeps whatever is not deleted.
package draw
