//go:build !purego

package kernel

import "testing"

func TestWithoutAVX2(t *testing.T) {
	defer func(had bool) { hasAVX2 = had }(hasAVX2)
	hasAVX2 = false
	for _, test := range []func(*testing.T){
		TestNodeDistances, TestPointDistances, TestScanLeaves, TestRank, TestStridedKernels, TestEnclose,
	} {
		test(t)
	}
}
