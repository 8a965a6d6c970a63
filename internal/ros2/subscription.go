//go:build ros2

package ros2

// #include "bridge.h"
import "C"

import (
	"cmp"
	"fmt"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/unis/unis/internal/transport"
)

const (
	// subscriptionDepth is ROS 2's default for sensors.
	subscriptionDepth = 5
	// surveyInterval is how often a subscription looks at who publishes its topic.
	surveyInterval = 200 * time.Millisecond
)

// subscription reads one topic. Once it runs, only its own thread uses the last group of fields.
type subscription struct {
	conn    *conn
	topic   string // as it was given: rcl would remap a resolved name a second time
	ros     rosType
	message *messageType
	options transport.SubscribeOptions
	deliver func(any)
	status  atomic.Pointer[transport.TopicStatus]
	ready   condition
	closing atomic.Bool
	ended   chan struct{} // closed when its thread ends

	handle   unsafe.Pointer // nil while it cannot be opened
	reliable bool
	timeout  time.Duration
}

func (c *conn) Subscribe(topic string, prototype any, opts transport.SubscribeOptions, handle func(any)) (transport.Subscription, error) {
	ros, message, err := loadMessage(prototype)
	if err != nil {
		return nil, err
	}
	s := &subscription{conn: c, topic: topic, ros: ros, message: message, options: opts, deliver: handle, ended: make(chan struct{})}
	err = c.open(func() error {
		resolved, err := c.resolve(topic)
		if err != nil {
			return err
		}
		s.status.Store(&transport.TopicStatus{Topic: resolved})
		s.ready = newCondition()
		if err := s.subscribe(s.wantsReliable(C.unis_publishers{})); err != nil {
			s.ready.free()
			return err
		}
		c.endpoints = append(c.endpoints, s)
		c.threads.Go(s.run)
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("cannot subscribe to %q: %w", topic, err)
	}
	return s, nil
}

func (s *subscription) Status() transport.TopicStatus { return *s.status.Load() }

func (s *subscription) Close() error {
	// This fails only if the connection is closing, which ends the thread as well.
	_ = s.conn.open(func() error {
		if !s.closing.Swap(true) {
			s.wake()
		}
		return nil
	})
	<-s.ended
	return s.conn.remove(s)
}

func (s *subscription) wake() { s.ready.signal() }

func (s *subscription) release() error {
	defer s.ready.free()
	return s.unsubscribe()
}

func (s *subscription) subscribe(reliable bool) error {
	q := qos{depth: cmp.Or(s.options.Depth, subscriptionDepth), reliable: reliable, latched: s.options.Latched}
	var handle unsafe.Pointer
	if err := failure(C.unis_subscription_open(s.conn.node, s.ros.support, cString(s.topic), q.toC(), &handle)); err != nil {
		return err
	}
	s.handle, s.reliable = handle, reliable
	s.timeout = waitTimeout(C.unis_subscription_notify(handle, s.ready.handle), surveyInterval)
	return nil
}

func (s *subscription) unsubscribe() error {
	handle := s.handle
	if handle == nil {
		return nil
	}
	s.handle = nil
	return failure(C.unis_subscription_close(s.conn.node, handle))
}

func (s *subscription) run() {
	defer close(s.ended)
	message := s.message.allocate()
	defer s.message.free(message)
	var surveyed time.Time
	for !s.closing.Load() && !s.conn.closing.Load() {
		if s.take(message) {
			s.deliver(s.message.decode(message))
		} else {
			s.ready.wait(s.timeout)
		}
		if time.Since(surveyed) >= surveyInterval {
			s.warn(s.conn.open(s.survey))
			surveyed = time.Now()
		}
	}
}

func (s *subscription) take(message unsafe.Pointer) bool {
	var taken C.bool
	if s.handle != nil {
		s.warn(failure(C.unis_take(s.handle, message, &taken)))
	}
	return bool(taken)
}

func (s *subscription) warn(err error) {
	if err != nil && !s.conn.closing.Load() {
		s.conn.log.Warn().Msgf("cannot read %s: %v", s.Status().Topic, err)
	}
}

// survey looks at the topic's publishers, and subscribes again if they call for another reliability.
func (s *subscription) survey() error {
	topic := s.Status().Topic
	var found C.unis_publishers
	if err := failure(C.unis_node_publishers(s.conn.node, cString(topic), cString(s.ros.name), &found)); err != nil {
		return err
	}
	s.status.Store(&transport.TopicStatus{Topic: topic, Publishers: int(found.total), Problem: s.problem(found)})
	reliable := s.wantsReliable(found)
	if s.handle != nil && reliable == s.reliable {
		return nil
	}
	s.warn(s.unsubscribe())
	return s.subscribe(reliable)
}

// wantsReliable prefers reliable delivery, even before anyone publishes, because a best-effort
// reader loses most large clouds. But a reliable reader hears nothing from a best-effort writer.
func (s *subscription) wantsReliable(found C.unis_publishers) bool {
	if s.options.Reliability == transport.FollowPublishers {
		return found.best_effort == 0
	}
	return s.options.Reliability == transport.Reliable
}

// problem says why one of the publishers cannot be heard.
func (s *subscription) problem(found C.unis_publishers) string {
	switch {
	case found.other_type[0] != 0:
		return fmt.Sprintf("a publisher sends %s, not %s", C.GoString(&found.other_type[0]), s.ros.name)
	case found.best_effort > 0 && s.wantsReliable(found):
		return "a publisher is best-effort, which a reliable subscription cannot hear"
	case found.unlatched > 0 && s.options.Latched:
		return "a publisher is volatile, but this topic needs transient-local durability"
	}
	return ""
}
