// Package realdata finds the real scans and tracks that tests and benchmarks
// read. They keep their owners' licences, so they lie beside the checkout, in
// ../shared/data, and may be absent.
//
// The package imports nothing of the project, so any package's tests may use it.
package realdata
