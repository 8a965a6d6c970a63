// Package inbox is the bounded queue between one subscriber and the map's writer.
//
// While the writer keeps up, messages leave in order, so a burst or a late transform
// costs nothing. Once it falls behind, the newest message that can be used wins, and
// those before it are dropped.
package inbox

import (
	"slices"
	"sync"
	"time"
)

const (
	// leastRoom is the messages that fit whatever their size: the one waited for, the
	// newest, and one to give way.
	leastRoom = 3
	// backlog is how long a usable message may lie before the writer counts as behind.
	backlog = time.Second
	// steadyBacklog takes its place once messages have kept the queue from emptying for that
	// long. They are then no burst, and a longer wait would only make the map older.
	steadyBacklog = 200 * time.Millisecond
	// recovery is how long the newest keeps winning after the last drop.
	recovery = time.Second
)

// Queue holds one topic's messages. It is safe for one consumer and any number of producers.
type Queue[M any] struct {
	MaxMessages, MaxBytes int
	KeepOrder             bool    // Never skip ahead, for messages that do not replace each other.
	Discard               func(M) // If set, it is given each message that is dropped or skipped.

	mu          sync.Mutex
	entries     []entry[M]
	bytes       int
	busySince   time.Time // When it was last empty.
	blocked     bool      // The oldest message was not ready when last asked.
	caughtUpBy  time.Time // A backlog that grew while it was blocked gets as long again to clear.
	behindUntil time.Time
}

type entry[M any] struct {
	msg     M
	size    int
	arrived time.Time
}

// Push adds a message and returns how many it displaced. If blocked is true, the queue
// was full because its oldest message is not ready, and not because the writer is slow.
func (q *Queue[M]) Push(msg M, size int, now time.Time) (dropped int, blocked bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.entries) == 0 {
		q.busySince = now
	}
	q.entries = append(q.entries, entry[M]{msg, size, now})
	q.bytes += size
	for len(q.entries) > leastRoom && (len(q.entries) > q.MaxMessages || q.bytes > q.MaxBytes) {
		// The oldest stays. Otherwise a fast sensor whose transforms always lag would
		// lose every message just before it became usable.
		q.discard(q.remove(1))
		dropped++
	}
	if dropped > 0 && !q.blocked {
		q.behindUntil = now.Add(recovery)
	}
	return dropped, q.blocked
}

// Take removes the next message, if one is ready, and says how many older ones it
// skipped. Ready is told how long a message has waited, and must not call the queue.
func (q *Queue[M]) Take(now time.Time, ready func(msg M, waited time.Duration) bool) (msg M, skipped int, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	isReady := func(i int) bool { return ready(q.entries[i].msg, now.Sub(q.entries[i].arrived)) }
	if len(q.entries) == 0 {
		return msg, 0, false
	}
	if q.blocked = !isReady(0); q.blocked {
		q.caughtUpBy = now.Add(now.Sub(q.entries[0].arrived))
		return msg, 0, false
	}
	for ; q.behind(now) && len(q.entries) > 1 && isReady(1); skipped++ {
		q.discard(q.remove(0))
		q.behindUntil = now.Add(recovery)
	}
	return q.remove(0), skipped, true
}

func (q *Queue[M]) behind(now time.Time) bool {
	lain := min(now.Sub(q.entries[0].arrived), now.Sub(q.caughtUpBy))
	steady := q.entries[len(q.entries)-1].arrived.Sub(q.busySince) > backlog
	return !q.KeepOrder && (now.Before(q.behindUntil) || lain > backlog || steady && lain > steadyBacklog)
}

func (q *Queue[M]) remove(i int) M {
	e := q.entries[i]
	q.bytes -= e.size
	q.entries = slices.Delete(q.entries, i, i+1)
	return e.msg
}

func (q *Queue[M]) discard(msg M) {
	if q.Discard != nil {
		q.Discard(msg)
	}
}
