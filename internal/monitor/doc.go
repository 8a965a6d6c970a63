// Package monitor holds what every part of the node needs to keep running and to report on
// itself: a log that seldom repeats a warning, a guard against panics, and latency figures.
package monitor
