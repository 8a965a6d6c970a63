//go:build !purego

package bulk

import "testing"

func TestWithoutAVX2(t *testing.T) {
	defer func(had bool) { hasAVX2 = had }(hasAVX2)
	hasAVX2 = false
	TestSift(t)
	TestPolar(t)
}
