package transport

import "testing"

func TestARecycledBufferServesTheNextCloud(t *testing.T) {
	const size = 1 << 20
	// A pool may drop what it is given, and under the race detector does so on purpose.
	for range 100 {
		first := NewBytes(size)
		Recycle(first)
		if next := NewBytes(size + 100); &next[0] == &first[0] && len(next) == size+100 {
			return
		}
	}
	t.Error("every cloud got a new buffer")
}

func TestARecycledBufferThatIsTooSmallIsPassedOver(t *testing.T) {
	Recycle(make([]byte, smallestRecycled))
	if got := len(NewBytes(2 * smallestRecycled)); got != 2*smallestRecycled {
		t.Errorf("got %d bytes, want %d", got, 2*smallestRecycled)
	}
}
