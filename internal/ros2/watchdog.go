//go:build ros2 && cgo

package ros2

import (
	"sync/atomic"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"

	"github.com/unis/unis/internal/transport"
)

// Fast DDS sends to processes on the same machine through the sender's shared memory, and what a
// dead client never read stays where it lies. It evicts the oldest of that only when the free
// bytes run short in total. But a large message needs holes of 64 KiB, so once the memory is
// fragmented, large messages fail for good, and are reported as sent.
//
// The watchdog finds this out by sending the node messages of its own, which take the same way.
// Its cure is to fill the holes with messages that it leaves unread for a moment. The free bytes
// then do run short, and Fast DDS evicts what the dead left behind.

const (
	// probeTopic starts with an underscore, which hides it from ROS tools.
	probeTopic = "~/_send_probe"
	// Probes follow each other more quickly once one is lost.
	probePeriod, retryPeriod = 500 * time.Millisecond, 100 * time.Millisecond
	// probeBytes needs several holes, since large messages only trickle through a single one.
	probeBytes = 300_000
	// After lostToEvict large probes in a row are lost, the cure is tried, and then ever more
	// seldom. After lostToReport it counts as failed.
	lostToEvict, lostToReport = 4, 40

	// The fillers of one round halve in size, so that they fit any hole. All rounds together are
	// three times the largest shared memory that we ship, and fit in a queue of [portCapacity].
	largestFiller, smallestFiller, fillerRounds = 64 << 10, 1 << 10, 800
	// longestFilling bounds the time for which the node receives nothing.
	longestFilling = 2 * time.Second

	sendingStopped = "large messages no longer leave this node, because Fast DDS finds no room for them " +
		"in its shared memory: restart the node"
)

type watchdog struct {
	conn      *conn
	publisher transport.Publisher
	receiver  condition // signalled by the thread that empties the node's queue
	missed    chan struct{}

	heard atomic.Bool  // a large probe has arrived, so the way exists
	lost  atomic.Int64 // large probes lost in a row
}

func (c *conn) startWatchdog() (err error) {
	w := &watchdog{conn: c, missed: make(chan struct{}, 1)}
	if w.publisher, err = c.advertise(probeTopic, new(std_msgs.UInt8MultiArray), qos{depth: 1}); err != nil {
		return err
	}
	probes, err := transport.Subscribe(c, probeTopic, transport.SubscribeOptions{Reliability: transport.BestEffort, Depth: 2}, w.receive)
	if err != nil {
		return err
	}
	w.receiver = probes.(*subscription).ready.condition
	c.watchdog = w
	c.threads.Go(w.run)
	return nil
}

// receive counts a large probe as lost only when the empty one behind it has come, so that a busy
// machine is not taken for a full memory.
func (w *watchdog) receive(m *std_msgs.UInt8MultiArray) {
	switch {
	case len(m.Data) == probeBytes:
		w.heard.Store(true)
		w.lost.Store(-1)
	case len(m.Data) == 0 && w.heard.Load():
		// A large probe sets the count to -1, for the empty one behind it.
		if w.lost.Add(1) > 0 {
			select {
			case w.missed <- struct{}{}:
			default:
			}
		}
	}
	transport.Recycle(m.Data)
}

func (w *watchdog) run() {
	data := make([]byte, probeBytes)
	for evictAt := int64(lostToEvict); ; {
		w.send(data)
		w.send(nil)
		select {
		case <-w.conn.closed:
			return
		case <-w.missed:
			time.Sleep(retryPeriod)
		case <-time.After(probePeriod):
		}
		switch lost := w.lost.Load(); {
		case lost < lostToEvict:
			evictAt = lostToEvict
		case lost >= evictAt:
			w.conn.log.Info().Msg("large messages are held up: clearing out what dead clients left in Fast DDS's shared memory")
			w.evict(data)
			evictAt = 2 * lost
		}
	}
}

func (w *watchdog) evict(data []byte) {
	deadline := time.Now().Add(longestFilling)
	w.receiver.delaySignals(longestFilling)
	defer w.receiver.delaySignals(0)
	for round := 0; round < fillerRounds && time.Now().Before(deadline); round++ {
		for size := largestFiller; size >= smallestFiller; size /= 2 {
			w.send(data[:size])
		}
	}
}

// send needs no result: what counts is what arrives.
func (w *watchdog) send(data []byte) { _ = w.publisher.Publish(&std_msgs.UInt8MultiArray{Data: data}) }

// SendProblem serves [transport.SendProblem].
func (c *conn) SendProblem() string {
	if c.watchdog != nil && c.watchdog.lost.Load() >= lostToReport {
		return sendingStopped
	}
	return ""
}
