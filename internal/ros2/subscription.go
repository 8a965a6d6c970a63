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

// subscriptionDepth is ROS 2's default for sensors.
const subscriptionDepth = 5

// subscription reads one topic. Once it runs, only its own thread uses the last group of fields.
type subscription struct {
	conn         *conn
	topic        string // as it was given: rcl would remap a resolved name a second time
	ros          rosType
	message      *messageType
	qos          qos
	deliver      func(any)
	status       atomic.Pointer[transport.TopicStatus]
	ready        event
	graphChanged atomic.Bool
	closing      atomic.Bool
	ended        chan struct{} // closed when its thread ends

	handle     unsafe.Pointer // nil while it waits for a publisher, or cannot be opened
	reliable   bool
	timeout    time.Duration
	awaitUntil time.Time // when it stops waiting for a publisher
}

func (c *conn) Subscribe(topic string, prototype any, opts transport.SubscribeOptions, handle func(any)) (transport.Subscription, error) {
	ros, message, err := loadMessage(prototype)
	if err != nil {
		return nil, err
	}
	s := &subscription{conn: c, topic: topic, ros: ros, message: message, deliver: handle, ended: make(chan struct{})}
	err = c.open(func() error {
		resolved, err := c.resolve(topic)
		if err != nil {
			return err
		}
		s.status.Store(&transport.TopicStatus{Topic: resolved})
		s.qos = c.qos.apply(subscriptionQoS(opts), resolved, "subscription")
		if s.ready, err = newEvent(); err != nil {
			return err
		}
		s.timeout, s.awaitUntil = surveyInterval, time.Now().Add(publisherTimeout)
		if err := s.survey(); err != nil {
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

func subscriptionQoS(opts transport.SubscribeOptions) qos {
	return qos{
		depth:    cmp.Or(opts.Depth, subscriptionDepth),
		reliable: opts.Reliability == transport.Reliable,
		follow:   opts.Reliability == transport.FollowPublishers,
		latched:  opts.Latched,
	}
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
	q := s.qos
	q.reliable = reliable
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
			s.deliver(s.message.decodeWithLoan(message))
		} else {
			s.ready.wait(s.timeout)
		}
		if s.graphChanged.Swap(false) || time.Since(surveyed) >= surveyInterval {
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
