package learnedsplit_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"github.com/unis/unis/learnedsplit"
)

func ExampleLearned() {
	values := make([]float32, 100_000)
	for i := range values {
		values[i] = float32(i) / 1000
	}
	pivots := make([]float32, 3)
	learnedsplit.Learned(pivots, values, 0)
	fmt.Printf("%.0f\n", pivots)
	// Output: [25 50 75]
}

func ExamplePartitions() {
	fmt.Println(learnedsplit.Partitions(100, 32, 8), learnedsplit.Partitions(1_000_000, 32, 8))
	// Output: 4 6
}

func TestLearnedPivotsLieNearTheirQuantiles(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for name, value := range map[string]func(i int) float64{
		"uniform":      func(int) float64 { return r.Float64() },
		"normal":       func(int) float64 { return r.NormFloat64() },
		"heavy tails":  func(int) float64 { return math.Tan(math.Pi * (r.Float64() - 0.5)) },
		"two clusters": func(int) float64 { return float64(r.IntN(2))*1e3 + r.Float64() },
		"far outliers": func(i int) float64 { return r.Float64() + float64(i%300/299)*1e18 },
		"map-sized":    func(int) float64 { return 4e6 + 1e3*r.Float64() },
		"lidar rings":  func(i int) float64 { return float64(i%100) + r.Float64() }, // in step with a 1 % stride
		"constant":     func(int) float64 { return 5 },
	} {
		values := make([]float32, 100_000)
		for i := range values {
			values[i] = float32(value(i))
		}
		learned := make([]float32, 7)
		learnedsplit.Learned(learned, values, 0.1)
		slices.Sort(values)
		for i := range learned {
			q := float64(i+1) / 8
			if miss := quantileError(values, learned[i], q); miss > 0.015 {
				t.Errorf("%s: learned pivot %d misses its quantile by %.3f", name, i, miss)
			}
		}
	}
}

// quantileError returns how far q lies from the shares at which pivot can cut sorted.
func quantileError(sorted []float32, pivot float32, q float64) float64 {
	below := sort.Search(len(sorted), func(i int) bool { return sorted[i] >= pivot })
	upTo := sort.Search(len(sorted), func(i int) bool { return sorted[i] > pivot })
	return max(0, float64(below)/float64(len(sorted))-q, q-float64(upTo)/float64(len(sorted)))
}

func TestFewValuesGiveOrderedPivotsAmongThem(t *testing.T) {
	for n := range 40 {
		values := make([]float32, n)
		for i := range values {
			values[i] = float32(i * 7 % 11)
		}
		pivots := make([]float32, 7)
		if learnedsplit.Learned(pivots, values, 0); !slices.IsSorted(pivots) || pivots[0] < 0 || pivots[6] > 10 {
			t.Errorf("%d values give %v", n, pivots)
		}
	}
}

func TestSampleIsOnePercentWithAFloor(t *testing.T) {
	for n, want := range map[int]int{0: 0, 50: 50, 1000: 192, 100_000: 1000} {
		got := slices.Collect(learnedsplit.Sample(n, 8, 0))
		if len(got) != want || !slices.IsSorted(got) || want > 0 && got[want-1] >= n {
			t.Errorf("of %d values, %d were sampled, want %d", n, len(got), want)
		}
	}
}

func TestPartitionsFillTheLeavesAtNearlyTheLeastDepth(t *testing.T) {
	for n := 33; n < 1e8; n += 1 + n/7 {
		depth, size := 0, n
		for ; size > 32; depth++ {
			parts := learnedsplit.Partitions(size, 32, 8)
			size = (size + parts - 1) / parts
		}
		if least := math.Ceil(math.Log(float64(n)/32/0.8) / math.Log(8)); size <= 16 || float64(depth) > least {
			t.Errorf("%d points end %d deep in leaves of %d", n, depth, size)
		}
	}
}

func TestPaperPartitionsDependOnTheBound(t *testing.T) {
	for width, want := range map[int]int{10: 8, 16: 13} {
		if got := learnedsplit.PaperPartitions(1_000_000, 30, width); got != want {
			t.Errorf("with t up to %d the best is %d, want %d", width, got, want)
		}
	}
}
