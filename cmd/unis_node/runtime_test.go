package main

import "testing"

func TestGarbageStaysSmallBesideTheMap(t *testing.T) {
	for live, want := range map[uint64]int{0: 100, 12 << 20: 100, 120 << 20: 10, 4 << 30: 5} {
		if got := gcPercent(live); got != want {
			t.Errorf("with %d bytes in use, garbage may reach %d%%, want %d%%", live, got, want)
		}
	}
}
