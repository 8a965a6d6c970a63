package node

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/unis/unis/spatial"
)

// stats is what the diagnostics count. Adding to it takes no lock.
type stats struct {
	requests, refused  atomic.Uint64
	strategies         [spatial.NumStrategies]atomic.Uint64
	updates, searches  latencies
	clockJumps         atomic.Uint64
	restarts           atomic.Uint64
	rejectedTransforms atomic.Uint64
	saves, failedSaves atomic.Uint64
	saveProblem        atomic.Pointer[string] // Why the last autosave failed; nil if it did not.
}

// latencies keeps the last few hundred durations of something.
type latencies struct {
	count   atomic.Uint64
	samples [512]atomic.Int64
}

func (l *latencies) add(d time.Duration) {
	l.samples[(l.count.Add(1)-1)%uint64(len(l.samples))].Store(int64(d))
}

// percentiles returns the median and the 99th percentile, or zeros before any sample.
func (l *latencies) percentiles() (p50, p99 time.Duration) {
	sorted := make([]time.Duration, min(l.count.Load(), uint64(len(l.samples))))
	if len(sorted) == 0 {
		return 0, 0
	}
	for i := range sorted {
		sorted[i] = time.Duration(l.samples[i].Load())
	}
	slices.Sort(sorted)
	return sorted[len(sorted)/2], sorted[len(sorted)*99/100]
}
