// Package report prints the benchmarks' tables, draws their plots, and collects the rows
// of build/bench.json.
package report
