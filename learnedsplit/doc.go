// Package learnedsplit decides how a node of a multi-way KD-tree is cut: into how
// many parts, and at which values.
//
// [Partitions] gives the number of parts. [Learned] finds the pivots from a two-stage
// model of the values' distribution, fitted to a small sample, so the values are never
// sorted.
//
// Values must be finite. The package keeps no state, so calls may run concurrently on
// separate slices.
package learnedsplit
