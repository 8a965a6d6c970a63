package inbox

import (
	"slices"
	"testing"
	"time"
)

var start = time.Unix(1000, 0)

func always(int, time.Duration) bool { return true }

func drain(q *Queue[int], now time.Time) (taken []int, skipped int) {
	for {
		msg, n, ok := q.Take(now, always)
		if !ok {
			return taken, skipped
		}
		taken, skipped = append(taken, msg), skipped+n
	}
}

func fill(q *Queue[int], n, size int) (dropped int) {
	for i := range n {
		d, _ := q.Push(i, size, start)
		dropped += d
	}
	return dropped
}

func TestWhatLeavesAQueue(t *testing.T) {
	for _, c := range []struct {
		name         string
		pushed, size int
		keepOrder    bool
		after        time.Duration
		want         []int
	}{
		{name: "a burst that fits leaves in order", pushed: 5, size: 1, want: []int{0, 1, 2, 3, 4}},
		{name: "too many: the newest wins", pushed: 20, size: 1, want: []int{19}},
		{name: "too large: the newest wins", pushed: 4, size: 40, want: []int{3}},
		{name: "three always fit", pushed: 3, size: 1000, want: []int{0, 1, 2}},
		{name: "left lying: the newest wins", pushed: 5, size: 1, after: 2 * backlog, want: []int{4}},
		{name: "order kept", pushed: 7, size: 1, keepOrder: true, after: 2 * backlog, want: []int{0, 3, 4, 5, 6}},
	} {
		q := &Queue[int]{MaxMessages: 5, MaxBytes: 100, KeepOrder: c.keepOrder}
		dropped := fill(q, c.pushed, c.size)
		taken, skipped := drain(q, start.Add(c.after))
		if !slices.Equal(taken, c.want) || len(taken)+dropped+skipped != c.pushed || q.bytes != 0 {
			t.Errorf("%s: took %v, dropped %d, skipped %d, %d bytes left", c.name, taken, dropped, skipped, q.bytes)
		}
	}
}

func TestOrderReturnsOnceTheWriterKeepsUp(t *testing.T) {
	q := &Queue[int]{MaxMessages: 5, MaxBytes: 100}
	fill(q, 20, 1)
	drain(q, start)
	later := start.Add(2 * recovery)
	q.Push(1, 1, later)
	q.Push(2, 1, later)
	if taken, _ := drain(q, later); !slices.Equal(taken, []int{1, 2}) {
		t.Errorf("took %v", taken)
	}
}

func TestAFastSensorWhoseTransformsLagIsNotStarved(t *testing.T) {
	const period, lag = 10 * time.Millisecond, 200 * time.Millisecond
	q := &Queue[int]{MaxMessages: 5, MaxBytes: 100}
	taken := 0
	for i := range 1000 {
		now := start.Add(time.Duration(i) * period)
		if dropped, blocked := q.Push(i, 1, now); dropped > 0 && !blocked {
			t.Fatalf("message %d: the drop was blamed on the writer", i)
		}
		for ok := true; ok; {
			if _, _, ok = q.Take(now, func(_ int, waited time.Duration) bool { return waited >= lag }); ok {
				taken++
			}
		}
	}
	if once := int(1000 * period / lag); taken < once {
		t.Errorf("took %d messages, want at least %d", taken, once)
	}
}

func TestABacklogFromALongBlockGetsTimeToClear(t *testing.T) {
	const blocked = 3 * time.Second
	for after, want := range map[time.Duration][]int{blocked: {0, 1, 2}, blocked + 2*backlog: {2}} {
		q := &Queue[int]{MaxMessages: 5, MaxBytes: 100}
		fill(q, 3, 1)
		q.Take(start.Add(blocked), func(int, time.Duration) bool { return false })
		if taken, _ := drain(q, start.Add(blocked+after)); !slices.Equal(taken, want) {
			t.Errorf("%v after the block, took %v, want %v", after, taken, want)
		}
	}
}

func TestASteadyOverloadIsShedBeforeTheMapGrowsOld(t *testing.T) {
	const period, messages = 33 * time.Millisecond, 3000
	for _, cost := range []time.Duration{period + time.Millisecond/2, 2 * period, 5 * period} {
		q := &Queue[time.Time]{MaxMessages: 64, MaxBytes: 64}
		taken, oldest := 0, time.Duration(0)
		for next, now := start, start; next.Before(start.Add(messages * period)); now = now.Add(time.Millisecond / 2) {
			for ; !next.After(now); next = next.Add(period) {
				q.Push(next, 1, next)
			}
			if stamp, _, ok := q.Take(now, func(time.Time, time.Duration) bool { return true }); ok {
				if taken++; now.Sub(start) > 2*backlog {
					oldest = max(oldest, now.Sub(stamp))
				}
				now = now.Add(cost - time.Millisecond/2)
			}
		}
		if most := int(messages * period / cost); oldest > steadyBacklog || taken < most*95/100 {
			t.Errorf("at %v a message, %d of %d were taken, and one was %v old", cost, taken, most, oldest)
		}
	}
}
