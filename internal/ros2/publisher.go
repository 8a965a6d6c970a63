//go:build ros2

package ros2

// #include "bridge.h"
import "C"

import (
	"fmt"
	"sync"
	"unsafe"

	"github.com/unis/unis/internal/transport"
)

// publisherDepth is how many messages are kept for a slow subscriber, as in ROS 2's default.
const publisherDepth = 10

type publisher struct {
	conn    *conn
	message *messageType

	mu     sync.RWMutex
	handle unsafe.Pointer // nil once closed
}

func (c *conn) Advertise(topic string, prototype any, latched bool) (transport.Publisher, error) {
	if latched {
		return c.advertise(topic, prototype, qos{depth: 1, reliable: true, latched: true})
	}
	return c.advertise(topic, prototype, qos{depth: publisherDepth, reliable: true})
}

func (c *conn) advertise(topic string, prototype any, q qos) (transport.Publisher, error) {
	ros, message, err := loadMessage(prototype)
	if err != nil {
		return nil, err
	}
	var handle unsafe.Pointer
	p := &publisher{conn: c, message: message}
	err = c.open(func() error {
		resolved, err := c.resolve(topic)
		if err == nil {
			q = c.qos.apply(q, resolved, "publisher")
			err = failure(C.unis_publisher_open(c.node, ros.support, cString(topic), q.toC(), &handle))
		}
		if err != nil {
			return fmt.Errorf("cannot publish on %q: %w", topic, err)
		}
		p.handle = handle
		c.endpoints = append(c.endpoints, p)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return p, nil
}

func (p *publisher) Publish(msg any) error {
	p.mu.RLock()
	defer p.mu.RUnlock()
	if p.handle == nil {
		return errClosed
	}
	message := p.message.allocate()
	defer p.message.free(message)
	if err := p.message.encode(msg, message); err != nil {
		return err
	}
	return failure(C.unis_publish(p.handle, message))
}

func (p *publisher) Listened() bool {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return p.handle != nil && bool(C.unis_publisher_listened(p.handle))
}

// wake has nothing to do, since a publisher has no thread.
func (p *publisher) wake() {}

func (p *publisher) release() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	handle := p.handle
	p.handle = nil
	return failure(C.unis_publisher_close(p.conn.node, handle))
}
