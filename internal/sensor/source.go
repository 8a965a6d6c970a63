package sensor

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/sensor/inbox"
	"github.com/unis/unis/internal/transport"
)

// Source is one subscribed topic, with its queue and its statistics.
type Source struct {
	pipeline *Pipeline
	log      *monitor.Log
	updates  *monitor.Latencies
	queue    inbox.Queue[message]
	arrived  chan struct{}
	counters counters

	mu           sync.Mutex
	subscription transport.Subscription // It is nil while the source is switched off.
}

func newSource(p *Pipeline, updates *monitor.Latencies, log *monitor.Log) *Source {
	kind := messageTypes[p.settings().Type]
	return &Source{
		pipeline: p, log: log, updates: updates,
		queue:   inbox.Queue[message]{MaxMessages: kind.queued, MaxBytes: limits.QueuedBytes, KeepOrder: kind.keepOrder, Discard: message.recycle},
		arrived: make(chan struct{}, 1),
	}
}

// Status describes the other end of the topic.
func (s *Source) Status() transport.TopicStatus {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.subscription == nil {
		return transport.TopicStatus{Topic: s.pipeline.settings().Resolved}
	}
	return s.subscription.Status()
}

// Statistics returns what has become of the topic's messages so far.
func (s *Source) Statistics() Statistics { return s.counters.read() }

var reliabilities = map[string]transport.Reliability{
	config.Auto:   transport.FollowPublishers,
	"reliable":    transport.Reliable,
	"best_effort": transport.BestEffort,
}

// switchOn subscribes or unsubscribes, unless that is done. A camera that nobody reads then costs nothing.
func (s *Source) switchOn(conn transport.Conn, on bool) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if open := s.subscription; open != nil && !on {
		s.subscription = nil
		return open.Close()
	} else if open != nil || !on {
		return nil
	}
	settings := s.pipeline.settings()
	kind := messageTypes[settings.Type]
	options := transport.SubscribeOptions{Reliability: reliabilities[s.pipeline.config.Get().Reliability], Depth: kind.depth}
	subscription, err := conn.Subscribe(settings.Topic, kind.prototype, options, s.receive)
	if err == nil && settings.Type == config.Depth {
		subscription, err = s.withInfo(conn, subscription, options)
	}
	if err != nil {
		return fmt.Errorf("parameter %s: cannot subscribe to %q: %w", settings.Parameter, settings.Topic, err)
	}
	s.subscription = subscription
	return nil
}

// receive queues a message. It runs on the transport's goroutine, so it never waits.
func (s *Source) receive(body any) {
	m := s.pipeline.receive(body)
	s.counters.receive(s.queue.Push(m, m.bytes, time.Now()))
	s.wake()
}

// wake makes the source's goroutine look at its queue again.
func (s *Source) wake() {
	select {
	case s.arrived <- struct{}{}:
	default:
	}
}

// run maps each message once its transform has come or its wait is up, until ctx ends.
func (s *Source) run(ctx context.Context) {
	const never = time.Hour
	timeout := time.NewTimer(never)
	defer timeout.Stop()
	for ctx.Err() == nil {
		var (
			wait          = never
			transformCame <-chan struct{}
			pose          frames.Pose
			unplaced      error
		)
		m, skipped, ok := s.queue.Take(time.Now(), func(m message, waited time.Duration) bool {
			transformCame = s.pipeline.frames.Changed()
			located, left, err := s.pipeline.locate(m, waited)
			if wait = left; left <= 0 {
				pose, unplaced = located, err // The queue hands out the last message that was ready.
			}
			return left <= 0
		})
		if ok {
			s.counters.skip(skipped)
			s.process(m, pose, unplaced)
			continue
		}
		timeout.Reset(wait)
		select {
		case <-ctx.Done():
		case <-s.arrived:
		case <-transformCame:
		case <-timeout.C:
		}
	}
}

// process sends a message down the pipeline unless TF could not place it, and counts what became of it.
func (s *Source) process(m message, pose frames.Pose, err error) {
	defer m.recycle()
	began, settings := time.Now(), s.pipeline.settings()
	if !settings.Enabled {
		return
	}
	if err == nil {
		err = s.log.Safely(settings.Resolved, func() error { return s.pipeline.insert(m, pose) })
	}
	if err != nil {
		s.counters.drop(err)
		return
	}
	if cause := s.pipeline.skewed; cause != nil {
		key := fmt.Sprintf("deskew %s %T", settings.Resolved, cause) // Late TF must not hide nonsense times.
		s.log.WarnThrottled(key, "%s: mapped without de-skewing: %v", settings.Resolved, cause)
	}
	if settings.MeasuresRange() {
		s.updates.Add(time.Since(began))
	}
	s.counters.accept(s.pipeline.sweep.Skipped.Total())
}
