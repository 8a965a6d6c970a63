// Package memconn is a ROS graph in memory, for tests of code that is written on
// [transport.Conn]. The test plays every other node, and sets the clock.
package memconn

import (
	"fmt"
	"path"
	"strings"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/transport"
)

const nodeName = "/unis"

// Conn is the connection of a node named /unis. It is safe for concurrent use.
type Conn struct {
	overrides map[string]any
	done      chan struct{}

	mu       sync.Mutex
	now      func() time.Time
	topics   map[string]*Topic
	services map[string]func(any) any
	change   func(map[string]any) error
}

// New returns a connection whose clock is the wall clock.
func New(overrides map[string]any) *Conn {
	return &Conn{
		overrides: overrides,
		done:      make(chan struct{}),
		now:       time.Now,
		topics:    map[string]*Topic{},
		services:  map[string]func(any) any{},
	}
}

func resolve(name string) string {
	if rest, private := strings.CutPrefix(name, "~"); private {
		return path.Join(nodeName, rest)
	}
	return path.Join("/", name)
}

// Topic returns the test's end of a topic.
func (c *Conn) Topic(name string) *Topic {
	c.mu.Lock()
	defer c.mu.Unlock()
	name = resolve(name)
	if c.topics[name] == nil {
		c.topics[name] = &Topic{status: transport.TopicStatus{Topic: name}}
	}
	return c.topics[name]
}

// Call calls a service and returns its reply. It panics if there is no such service.
func (c *Conn) Call(name string, request any) any {
	c.mu.Lock()
	handle := c.services[resolve(name)]
	c.mu.Unlock()
	return handle(request)
}

// SetNow stops the clock at a time.
func (c *Conn) SetNow(now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.now = func() time.Time { return now }
}

// SetParameters changes parameters as a ROS tool does.
func (c *Conn) SetParameters(values map[string]any) error {
	c.mu.Lock()
	change := c.change
	c.mu.Unlock()
	return change(values)
}

// Name implements [transport.Conn].
func (c *Conn) Name() string { return nodeName }

// Subscribe implements [transport.Conn]. Like goroslib, it allows one subscriber a topic.
func (c *Conn) Subscribe(name string, _ any, opts transport.SubscribeOptions, handle func(any)) (transport.Subscription, error) {
	t := c.Topic(name)
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.handle != nil {
		return nil, fmt.Errorf("topic %s is already subscribed", t.status.Topic)
	}
	t.handle, t.options = handle, opts
	return t, nil
}

// Advertise implements [transport.Conn].
func (c *Conn) Advertise(name string, _ any, latched bool) (transport.Publisher, error) {
	t := c.Topic(name)
	t.mu.Lock()
	defer t.mu.Unlock()
	t.options.Latched = latched
	return t, nil
}

// Serve implements [transport.Conn].
func (c *Conn) Serve(name string, _ any, handle func(any) any) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.services[resolve(name)] = handle
	return nil
}

// Overrides implements [transport.Conn].
func (c *Conn) Overrides() map[string]any { return c.overrides }

// Declare implements [transport.Conn].
func (c *Conn) Declare(_ []transport.Parameter, change func(map[string]any) error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.change = change
	return nil
}

// Now implements [transport.Conn].
func (c *Conn) Now() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.now()
}

// Log implements [transport.Conn]; there is no /rosout here.
func (c *Conn) Log(zerolog.Level, string) {}

// Done implements [transport.Conn].
func (c *Conn) Done() <-chan struct{} { return c.done }

// Close asks the node to stop, as rosnode kill does. It may be called once.
func (c *Conn) Close() error {
	close(c.done)
	return nil
}
