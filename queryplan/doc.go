// Package queryplan predicts which of a spatial tree's four search strategies will be the
// fastest for a query. The choice changes only the time of a search, never its answer.
//
// [Nearest], [ForNearest], [ForWithin] and [ForBatch] ask a [Model]: a pair of small random
// forests that were trained on timings of real searches. The first forest sees only the
// request: the kind of search, k, and the size of the tree. It either names a strategy or,
// where that has proved worth its time, passes the query to the second forest, which also
// sees how far the query lies from the data ([spatial.View.Remoteness]). All their votes are
// tabulated when the model is loaded, so asking them is a look-up.
//
// [Default] is a model that learned x86-64 timings on simulated maps. [Train] fits one to
// other data and to the processor that it runs on.
//
// A Model never changes, so any number of goroutines may share one. A prediction reads
// the tree as a search does, under the same rules, and allocates nothing.
package queryplan
