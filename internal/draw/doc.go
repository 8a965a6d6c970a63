// Package draw turns the tree, recent queries and the last checked path into rviz markers.
//
// Each drawing always holds the same set of markers. One with nothing to show is sent
// as a deletion, since rviz rejects an empty list and keeps whatever is not deleted.
package draw
