package memconn

import (
	"sync"

	"github.com/unis/unis/internal/transport"
)

// Topic is both ends of one topic.
type Topic struct {
	mu        sync.Mutex
	handle    func(any)
	options   transport.SubscribeOptions
	status    transport.TopicStatus
	listened  bool
	last      any
	published int
}

// Send hands a message to the node's subscriber, on the caller's goroutine. The node
// may reuse the memory of a large cloud, so one must not be sent twice.
func (t *Topic) Send(msg any) {
	t.mu.Lock()
	handle := t.handle
	t.status.Publishers = 1
	t.mu.Unlock()
	if handle != nil {
		handle(msg)
	}
}

// SetProblem adds a publisher that the node cannot hear, for the given reason.
func (t *Topic) SetProblem(problem string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.status.Publishers, t.status.Problem = 1, problem
}

// Options returns what the node subscribed with, or whether it advertised a latched topic.
func (t *Topic) Options() transport.SubscribeOptions {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.options
}

// Listen gives the topic a subscriber.
func (t *Topic) Listen() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.listened = true
}

// Last returns the message that the node published last, and how many it has published.
func (t *Topic) Last() (msg any, count int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.last, t.published
}

// Status implements [transport.Subscription].
func (t *Topic) Status() transport.TopicStatus {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.status
}

// Close implements [transport.Subscription].
func (t *Topic) Close() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.handle = nil
	return nil
}

// Publish implements [transport.Publisher].
func (t *Topic) Publish(msg any) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.last = msg
	t.published++
	return nil
}

// Listened implements [transport.Publisher].
func (t *Topic) Listened() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.listened
}
