package learnedsplit

import (
	"iter"
	"slices"
)

const (
	defaultRate   = 0.01
	samplePerPart = 24 // the floor: one percent of a small node is no sample
)

// Learned fills pivots, in ascending order, with values that cut values into
// len(pivots)+1 parts of about equal size. It reads only a sample, whose share of the
// values is rate; 0 means one percent. With no values, pivots is left as it is.
func Learned(pivots, values []float32, rate float64) {
	var sample []float32
	for i := range Sample(len(values), len(pivots)+1, rate) {
		sample = append(sample, values[i])
	}
	FromSample(pivots, sample)
}

// Sample yields the positions that [Learned] reads among n values that are to be cut
// into the given number of parts. With [FromSample] it serves callers whose values do
// not lie in one slice.
func Sample(n, parts int, rate float64) iter.Seq[int] {
	return func(yield func(int) bool) {
		share := defaultRate
		if rate > 0 {
			share = min(rate, 1)
		}
		size := min(n, max(int(share*float64(n)), samplePerPart*parts))
		if size <= 0 {
			return
		}
		// One position from each of size equal stretches. The offset within the stretch
		// moves by the golden ratio, so it never falls in step with a lidar's rings.
		stretch := float64(n) / float64(size)
		var offset uint32
		for i := range size {
			offset += 0x9e3779b9
			if !yield(min(n-1, int((float64(i)+float64(offset)/(1<<32))*stretch))) {
				return
			}
		}
	}
}

// FromSample fills pivots as [Learned] does, from a sample that the caller drew.
// It sorts the sample in place unless it is sorted already, and allocates nothing.
func FromSample(pivots, sample []float32) {
	if len(sample) == 0 {
		return
	}
	if !slices.IsSorted(sample) {
		slices.Sort(sample)
	}
	var m model
	m.fit(sample)
	for i := range pivots {
		pivots[i] = m.quantile(float64(i+1) / float64(len(pivots)+1))
		if i > 0 {
			pivots[i] = max(pivots[i], pivots[i-1])
		}
	}
}
