// Package spatial is an updatable index of points in 2, 3 or 4 dimensions, with exact
// nearest-neighbour and radius searches.
//
// A [Tree] is a balanced multi-way KD-tree. It takes insertions and deletions in batches,
// in place, and rebuilds only the runs of children that fall out of balance. Searches
// append to the caller's slice and allocate nothing.
//
// # Concurrency
//
// Any number of goroutines may search a tree at once, but an update needs the tree to
// itself. To search while updates go on, the writer takes a [Snapshot] after each one and
// hands it to the readers. Neither side then waits for the other.
//
// # Exactness
//
// Distances are computed in float32, and are the same to the last bit under every
// [Strategy] and on every processor. A search returns what comparing the query with
// every item by that distance would return.
package spatial
