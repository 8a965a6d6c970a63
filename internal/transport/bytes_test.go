package transport

import "testing"

func TestARecycledBufferServesTheSameSensorsNextMessage(t *testing.T) {
	const cloud, image = 4_900_000, 600_000
	// A pool may drop what it is given, and under the race detector does so on purpose.
	for range 100 {
		first := NewBytes(cloud)
		Recycle(first)
		if other := NewBytes(image); cap(other) >= cloud {
			t.Fatal("an image took a cloud's buffer")
		}
		if next := NewBytes(cloud + 100); &next[0] == &first[0] && len(next) == cloud+100 {
			return
		}
	}
	t.Error("every cloud got a new buffer")
}

func TestARecycledBufferThatIsTooSmallIsPassedOver(t *testing.T) {
	Recycle(make([]byte, smallestRecycled))
	if got := len(NewBytes(smallestRecycled + 1)); got != smallestRecycled+1 {
		t.Errorf("got %d bytes, want %d", got, smallestRecycled+1)
	}
}

func TestLoansAreBoundedAndEachIsFreedOnItsReturn(t *testing.T) {
	var lent [][]byte
	freed := 0
	for range mostLoans + 1 {
		if b := make([]byte, smallestRecycled); Lend(b, func() { freed++ }) {
			lent = append(lent, b)
		}
	}
	for _, b := range lent {
		Recycle(b)
		if &NewBytes(len(b))[0] == &b[0] {
			t.Error("freed memory was handed out again")
		}
	}
	if len(lent) != mostLoans || freed != mostLoans {
		t.Errorf("%d buffers were lent and %d freed, want %d", len(lent), freed, mostLoans)
	}
}
