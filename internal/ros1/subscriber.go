package ros1

import (
	"bufio"
	"bytes"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/unis/unis/internal/transport"
)

// subscription is all that a node hears on one topic. Its handlers share the sockets,
// because rospy drops a node's first connection to a topic when it opens a second.
type subscription struct {
	messageType
	conn  *conn
	topic string

	delivery sync.Mutex // held while the handlers run
	handlers []func(message any)

	mu       sync.Mutex
	links    map[string]*link // by the publisher's URI
	departed string           // why the last publisher that was given up on could not be heard
}

// Subscribe needs no options: ROS 1 is always reliable, always sends what is latched, and
// queues nothing here, since handlers do not block.
func (c *conn) Subscribe(topic string, prototype any, _ transport.SubscribeOptions, handle func(any)) (transport.Subscription, error) {
	topic, kind, err := c.describeTopic(topic, prototype)
	if err != nil {
		return nil, err
	}
	s := &subscription{messageType: kind, conn: c, topic: topic, handlers: []func(any){handle}, links: map[string]*link{}}
	holder, err := enter(c, c.subscriptions, s, &registration{role: "Subscriber", name: topic, detail: kind.name, peers: s.addPublishers})
	switch {
	case err != nil:
		return nil, err
	case holder.pointer != kind.pointer:
		return nil, fmt.Errorf("topic %s cannot be read as both %s and %s", topic, holder.name, kind.name)
	case holder != s:
		holder.delivery.Lock()
		defer holder.delivery.Unlock()
		holder.handlers = append(holder.handlers, handle)
	}
	return holder, nil
}

// deliver hands a message to the handlers. Each owns what it gets, so all but one get a copy.
func (s *subscription) deliver(message any) error {
	s.delivery.Lock()
	defer s.delivery.Unlock()
	for _, handle := range s.handlers[1:] {
		encoded := s.encode(nil, message)
		duplicate, err := s.decode(&frame{in: bufio.NewReader(bytes.NewReader(encoded))}, int64(len(encoded)))
		if err != nil {
			return err
		}
		if err := guard(func() { handle(duplicate) }); err != nil {
			return err
		}
	}
	return guard(func() { s.handlers[0](message) })
}

// setPublishers follows the master's list. An open socket outlives its entry there: a
// restarted master knows nothing of the publishers that are still sending.
func (s *subscription) setPublishers(uris []string) {
	s.mu.Lock()
	for uri, link := range s.links {
		link.listed = slices.Contains(uris, uri)
	}
	s.departed = ""
	s.mu.Unlock()
	s.addPublishers(uris)
}

func (s *subscription) addPublishers(uris []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, uri := range uris {
		if s.links[uri] == nil {
			link := &link{subscription: s, uri: uri, listed: true}
			s.links[uri] = link
			s.conn.spawn(link.follow)
		}
	}
}

func (s *subscription) publisherURIs() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Sorted(maps.Keys(s.links))
}

func (s *subscription) Status() transport.TopicStatus {
	s.mu.Lock()
	defer s.mu.Unlock()
	status := transport.TopicStatus{Topic: s.topic, Publishers: len(s.links)}
	if len(s.links) == 0 {
		status.Problem = s.departed
	}
	for _, link := range s.links {
		status.Problem = max(status.Problem, link.problem) // any one, but the same each time
	}
	return status
}
