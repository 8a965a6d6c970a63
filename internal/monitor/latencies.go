package monitor

import (
	"slices"
	"sync/atomic"
	"time"
)

// Latencies keeps the last few hundred durations of something. The zero value is ready,
// and adding to it takes no lock.
type Latencies struct {
	count   atomic.Uint64
	samples [512]atomic.Int64
}

// Add records a duration.
func (l *Latencies) Add(d time.Duration) {
	l.samples[(l.count.Add(1)-1)%uint64(len(l.samples))].Store(int64(d))
}

// Percentiles returns the median and the 99th percentile, or zeros before any sample.
func (l *Latencies) Percentiles() (p50, p99 time.Duration) {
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
