package ros1

import (
	"bufio"
	"bytes"
	"context"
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
	entry *registration

	ctx    context.Context // ends when the last subscriber leaves
	cancel context.CancelFunc

	delivery    sync.Mutex // held while the handlers run
	subscribers []*subscriber

	mu       sync.Mutex
	links    map[string]*link // by the publisher's URI
	departed string           // why the last publisher that was given up on could not be heard
}

// subscriber is one handler's share of a subscription.
type subscriber struct {
	*subscription
	handle func(message any)
}

// Subscribe needs no options: ROS 1 is always reliable, always sends what is latched, and
// queues nothing here, since handlers do not block.
func (c *conn) Subscribe(topic string, prototype any, _ transport.SubscribeOptions, handle func(any)) (transport.Subscription, error) {
	topic, kind, err := c.describeTopic(topic, prototype)
	if err != nil {
		return nil, err
	}
	c.subscribing.Lock()
	defer c.subscribing.Unlock()
	if s := lookUp(c, c.subscriptions, topic); s != nil && c.ctx.Err() == nil {
		if s.pointer != kind.pointer {
			return nil, fmt.Errorf("topic %s cannot be read as both %s and %s", topic, s.name, kind.name)
		}
		return s.add(handle), nil
	}
	s := &subscription{messageType: kind, conn: c, topic: topic, links: map[string]*link{}}
	s.ctx, s.cancel = context.WithCancel(c.ctx)
	s.entry = &registration{role: "Subscriber", name: topic, detail: kind.name, peers: s.addPublishers}
	first := s.add(handle)
	if _, err := enter(c, c.subscriptions, s, s.entry); err != nil {
		return nil, err
	}
	return first, nil
}

func (s *subscription) add(handle func(any)) *subscriber {
	s.delivery.Lock()
	defer s.delivery.Unlock()
	added := &subscriber{s, handle}
	s.subscribers = append(s.subscribers, added)
	return added
}

// drop reports whether it took out the last subscriber.
func (s *subscription) drop(leaving *subscriber) (last bool) {
	s.delivery.Lock()
	defer s.delivery.Unlock()
	i := slices.Index(s.subscribers, leaving)
	if i >= 0 {
		s.subscribers = slices.Delete(s.subscribers, i, i+1)
	}
	return i >= 0 && len(s.subscribers) == 0
}

// Close also hangs up on the publishers and tells the master, if nobody else here reads the topic.
func (s *subscriber) Close() error {
	c := s.conn
	c.subscribing.Lock()
	defer c.subscribing.Unlock()
	if s.drop(s) {
		s.cancel()
		leave(c, c.subscriptions, s.entry)
	}
	return nil
}

// deliver hands a message to the handlers. Each owns what it gets, so all but one get a copy.
func (s *subscription) deliver(message any) error {
	s.delivery.Lock()
	defer s.delivery.Unlock()
	if len(s.subscribers) == 0 {
		return nil
	}
	for _, other := range s.subscribers[1:] {
		encoded := s.encode(nil, message)
		duplicate, err := s.decode(&frame{in: bufio.NewReader(bytes.NewReader(encoded))}, int64(len(encoded)))
		if err != nil {
			return err
		}
		if err := guard(func() { other.handle(duplicate) }); err != nil {
			return err
		}
	}
	return guard(func() { s.subscribers[0].handle(message) })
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
