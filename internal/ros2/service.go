//go:build ros2

package ros2

// #include "bridge.h"
import "C"

import (
	"fmt"
	"sync"
	"time"
	"unsafe"
)

const (
	// serviceDepth is how many requests may wait. The middleware drops the oldest beyond it
	// without a word, so ROS 2's default of 10 would lose part of a client's burst.
	serviceDepth = 128
	// serviceThreads is the most calls of one service that run at once.
	serviceThreads = 32
	// spareThreads is the most threads of one service that wait. With one, a lone client's every
	// call would start a thread and end another.
	spareThreads = 2
	// idleCheck bounds the wait of a request whose signal was lost.
	idleCheck = 2 * time.Second
	// sendAttempts bounds the wait for a new client's reply channel, which may be discovered
	// after its request. Fast DDS waits a tenth of a second in each attempt.
	sendAttempts = 50
)

// service answers requests on a pool of threads. The pool grows so that one is always free,
// and shrinks again after a burst.
type service struct {
	conn           *conn
	name           string
	request, reply *messageType
	answer         func(any) any

	handle  unsafe.Pointer
	ready   condition
	timeout time.Duration
	taking  sync.Mutex // rcl takes one request at a time, but sends any number of replies

	counting      sync.Mutex
	threads, free int
}

func (c *conn) Serve(name string, prototype any, handle func(any) any) error {
	ros, request, reply, err := loadService(prototype)
	if err != nil {
		return err
	}
	s := &service{conn: c, name: name, request: request, reply: reply, answer: handle}
	return c.open(func() error {
		var opened unsafe.Pointer
		if err := failure(C.unis_service_open(c.node, ros.support, cString(name), serviceDepth, &opened)); err != nil {
			return fmt.Errorf("cannot offer the service %q: %w", name, err)
		}
		c.endpoints = append(c.endpoints, s)
		s.handle, s.ready = opened, newCondition()
		s.timeout = waitTimeout(C.unis_service_notify(opened, s.ready.handle), idleCheck)
		s.threads, s.free = 1, 1
		c.threads.Go(s.run)
		return nil
	})
}

func (s *service) wake() { s.ready.signal() }

func (s *service) release() error {
	defer s.ready.free()
	return failure(C.unis_service_close(s.conn.node, s.handle))
}

func (s *service) run() {
	for s.serveNext() {
		if !s.rejoinPool() {
			return
		}
	}
	s.wake() // Close wakes one thread, and each wakes the next.
}

// serveNext waits for one request and answers it, unless the connection closes first. The C messages
// are made before the request comes and freed after the reply has gone, so the client waits for neither.
func (s *service) serveNext() (served bool) {
	request, reply := s.request.allocate(), s.reply.allocate()
	defer s.request.free(request)
	defer s.reply.free(reply)
	id := new(C.rmw_request_id_t)
	if !s.await(id, request) {
		return false
	}
	s.leavePool()
	err := s.reply.encode(s.answer(s.request.decode(request)), reply)
	if err == nil {
		err = s.send(id, reply)
	}
	if err != nil {
		s.conn.log.Warn().Msgf("cannot answer a call of %s: %v", s.name, err)
	}
	return true
}

func (s *service) await(id *C.rmw_request_id_t, request unsafe.Pointer) (taken bool) {
	for !s.conn.closing.Load() {
		if s.take(id, request) {
			return true
		}
		s.ready.wait(s.timeout)
	}
	return false
}

func (s *service) take(id *C.rmw_request_id_t, request unsafe.Pointer) bool {
	s.taking.Lock()
	defer s.taking.Unlock()
	var taken C.bool
	if err := failure(C.unis_take_request(s.handle, id, request, &taken)); err != nil {
		s.conn.log.Warn().Msgf("cannot read a call of %s: %v", s.name, err)
	}
	return bool(taken)
}

// leavePool counts this thread as busy, and starts another if it was the last free one.
func (s *service) leavePool() {
	s.counting.Lock()
	defer s.counting.Unlock()
	if s.free > 1 || s.threads == serviceThreads {
		s.free--
		return
	}
	s.threads++
	s.conn.threads.Go(s.run)
}

// rejoinPool counts this thread as free, or else reports that there are enough without it.
func (s *service) rejoinPool() (needed bool) {
	s.counting.Lock()
	defer s.counting.Unlock()
	if s.free == spareThreads {
		s.threads--
		return false
	}
	s.free++
	return true
}

func (s *service) send(id *C.rmw_request_id_t, reply unsafe.Pointer) (err error) {
	var timedOut C.bool
	for range sendAttempts {
		err = failure(C.unis_send_reply(s.handle, id, reply, &timedOut))
		if !bool(timedOut) || s.conn.closing.Load() {
			break
		}
	}
	return err
}
