package learnedsplit

import "sort"

const (
	maxBuckets      = 100
	samplePerBucket = 8
	trim            = 50    // the root line ignores 1/trim of the sample at each end
	kappa           = 0.004 // the error, as a share of the sample, that a bucket's line may make
)

// model is a two-stage estimate of a distribution. The root, a least-squares line,
// sends a value to a bucket. Each bucket is the line through its least and greatest
// sample value, so only its place in the sorted sample needs storing.
type model struct {
	sample []float32
	starts [maxBuckets + 1]int32 // bucket b is sample[starts[b]:starts[b+1]]
	count  int
}

// fit trains the model on a sorted sample.
func (m *model) fit(sample []float32) {
	m.sample = sample
	m.count = min(maxBuckets, max(1, len(sample)/samplePerBucket))
	mean, slope := rootLine(sample)
	buckets := float64(m.count)
	for _, v := range sample {
		b := (0.5 + slope*(float64(v)-mean)) * buckets
		switch {
		case b < 1:
			m.starts[1]++
		case b < buckets:
			m.starts[int(b)+1]++
		default:
			m.starts[m.count]++
		}
	}
	for b := range m.count {
		m.starts[b+1] += m.starts[b]
	}
}

// rootLine fits share = 1/2 + slope (value - mean) to a sorted sample. The ends are
// left out because one far outlier would flatten the line. Sums are taken about the
// median, where map-sized values do not cancel.
func rootLine(sample []float32) (mean, slope float64) {
	skip := len(sample) / trim
	core := sample[skip : len(sample)-skip]
	n := float64(len(core))
	median := float64(core[len(core)/2])
	var sum, squares, products float64
	for i, v := range core {
		x := float64(v) - median
		sum += x
		squares += x * x
		products += x * (float64(i) - (n-1)/2)
	}
	if spread := squares - sum*sum/n; spread > 0 {
		slope = products / spread / float64(len(sample))
	}
	return median + sum/n, slope
}

// quantile inverts the model at share q.
func (m *model) quantile(q float64) float32 {
	n := len(m.sample)
	rank := min(n-1, int(q*float64(n)))
	b := sort.Search(m.count, func(b int) bool { return int(m.starts[b+1]) > rank })
	first, last := int(m.starts[b]), int(m.starts[b+1])-1
	low, high := float64(m.sample[first]), float64(m.sample[last])
	pivot := float32(low + (high-low)*float64(rank-first)/float64(max(1, last-first)))

	// Where clusters bend the distribution inside a bucket its line is no guide, and the
	// median of the sample within q ± kappa takes its place.
	slack := 1 + int(kappa*float64(n))
	if pivot < m.sample[max(0, rank-slack)] || pivot > m.sample[min(n-1, rank+slack)] {
		return m.sample[rank]
	}
	return pivot
}
