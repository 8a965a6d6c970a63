// Package realdata finds the real scans and tracks that tests and benchmarks
// read, and reads the recordings of real robots. They keep their owners' licences,
// so they lie outside the checkout and may be absent. Their folder is the one that
// the variable UNIS_DATA names, or else ../shared/data.
// docs/data.md says what it holds.
//
// The package imports nothing of the project, so any package's tests may use it.
package realdata
