package config

import (
	"errors"
	"sync"
	"sync/atomic"
)

// ErrReadOnly refuses a change to a node that was started with read_only.
var ErrReadOnly = errors.New("refused, because the node was started with read_only")

// Live holds the parameters in force. It is safe for concurrent use, and reading never waits.
type Live struct {
	current atomic.Pointer[Config]

	mu        sync.Mutex // Changes take turns.
	listeners []func(*Config)
}

// NewLive returns a Live that starts with c.
func NewLive(c *Config) *Live {
	l := new(Live)
	l.current.Store(c)
	return l
}

// Get returns the parameters in force.
func (l *Live) Get() *Config { return l.current.Load() }

// OnChange has apply called after each change that a user makes, before the user is answered.
func (l *Live) OnChange(apply func(*Config)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.listeners = append(l.listeners, apply)
}

// Change applies a user's change of parameters, whole or not at all.
func (l *Live) Change(changes map[string]any) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.Get().ReadOnly {
		return ErrReadOnly // A parameter such as max_points can empty the map as well as a service can.
	}
	next, err := l.Get().With(changes)
	if err != nil {
		return err
	}
	l.current.Store(next)
	for _, apply := range l.listeners {
		apply(next)
	}
	return nil
}

// Resolve records the full name of each source's topic, which only ROS knows.
func (l *Live) Resolve(topics []string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	next := l.Get().clone()
	next.resolved = true
	for i, topic := range topics {
		next.Sources[i].Resolved = topic
	}
	err := next.settle()
	l.current.Store(next)
	return err
}
