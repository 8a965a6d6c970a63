// Package report prints the benchmarks' tables, draws their plots, and collects the rows
// of build/bench.json.
//
// On request it also puts each table into the manual, between the lines
// "<!-- table: NAME -->" and "<!-- end -->" of whichever page has them, so that no
// figure there is typed by hand.
package report
