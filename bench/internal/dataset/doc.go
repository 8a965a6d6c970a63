// Package dataset gives the benchmarks their points and queries.
//
// Points are flat float32 coordinates, one point after another, which is the form that
// the peers' drivers read too. A point's identity is its position in the set.
package dataset
