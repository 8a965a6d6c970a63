// Package kmeans simplifies the points of a [spatial.View] to k centroids.
//
// It gives the clusters of Lloyd's algorithm from the same start: each point goes
// to its nearest centroid, measured in float64, or to the first of several that
// are equally near, and each centroid then moves to the mean of its points. It is
// far faster because it walks the tree with a shrinking list of the centroids that
// could own a point in the current box. Once one is left, the whole box is
// assigned from its count and sum, so only points near a border are looked at.
//
// A call first copies the points and sums them box by box, which takes about 17
// bytes for each 3-D point, and 5 more while it picks starts. The view must not
// change during a call, so pass a snapshot's view if the tree has a writer. Any
// number of calls may run at once.
package kmeans
