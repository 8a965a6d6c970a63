package spatial

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Searches slow down as leaves empty and scatter. These tests count both, and time nothing.

func TestASlidingWindowKeepsLeavesFull(t *testing.T) {
	const perScan, window, scans = 500, 20, 100
	items := generate(perScan*scans, func(i int, r *rand.Rand) vec3 {
		return vec3{float32(i/perScan) + float32(10*r.NormFloat64()), float32(10 * r.NormFloat64()), r.Float32()}
	})
	worn := treeOf(t, items[:perScan*window])
	for scan := window; scan < scans; scan++ {
		worn.Delete(items[(scan-window)*perScan:][:perScan])
		insert(t, worn, items[scan*perScan:][:perScan])
	}
	kept := items[perScan*(scans-window):]
	checkShape(t, &worn.View, kept)
	if now, fresh := worn.Stats().Leaves, treeOf(t, kept).Stats().Leaves; 4*now > 5*fresh {
		t.Errorf("the window takes %d leaves, and a fresh tree %d", now, fresh)
	}
}

func TestManyFreedBlocksComeBackInOrder(t *testing.T) {
	const blocks = 1000
	var free freeList
	for _, index := range rand.New(rand.NewPCG(1, 1)).Perm(blocks) {
		free.push(uint32(index))
	}
	for want := range uint32(blocks / 2) {
		if got := free.pop(blocks); got != want {
			t.Fatalf("block %d came in place of %d", got, want)
		}
	}

	free.push(7)
	free.push(3)
	free.push(5)
	got := []uint32{free.pop(blocks), free.pop(blocks), free.pop(blocks), free.pop(blocks)}
	if want := []uint32{5, 3, 7, blocks / 2}; !slices.Equal(got, want) {
		t.Errorf("a few freed blocks came back as %v, want %v", got, want)
	}
}
