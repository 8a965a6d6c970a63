// Package index puts our tree and the peers' behind one interface, and compares their
// answers.
//
// A peer's driver, in bench/peers, is a process that starts in a folder of its own with
// two arguments: "static" or "dynamic", and the number of dimensions. The folder holds
// files of little-endian 32-bit words:
//
//	points   the coordinates, one point after another
//	scans    the number of points in each batch that a dynamic index receives
//	queries  the coordinates of the queries, rewritten before each search
//	answers  written by the driver: for each query, a count and that many point numbers
//
// Each line of standard input is a command, "VERB LEAF SIZE KEEP". LEAF is a leaf size,
// and the driver keeps one index for each. KEEP is 1 if the answers are wanted, and 0 if
// only the time is. The verbs are:
//
//	build   build the index anew
//	knn     find the SIZE nearest points of each query, nearest first
//	batch   the same, in one call if the peer has one
//	radius  find the points within SIZE of each query, in any order
//	sorted  the same, nearest first
//	capped  knn among the points within a radius, which follows KEEP as a fifth word
//	kmeans  do SIZE iterations from the queries; the answers are the centroids
//
// The reply is one line: the nanoseconds that the work took, without reading or writing
// any file, and one figure for each scan if a dynamic index was built. A driver that
// cannot do what is asked ends the line with "refused: " and the reason.
package index
