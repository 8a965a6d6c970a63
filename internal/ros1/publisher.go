package ros1

import (
	"encoding/binary"
	"fmt"
	"io"
	"reflect"
	"sync"

	"github.com/bluenviron/goroslib/v2/pkg/protocommon"
	"github.com/bluenviron/goroslib/v2/pkg/prototcp"

	"github.com/unis/unis/internal/transport"
)

// maxBacklogBytes is how far a subscriber may fall behind before it loses its oldest
// messages. The newest is always kept.
const maxBacklogBytes = 16 << 20

type publisher struct {
	messageType
	topic   string
	latched bool
	counted bool // whether its messages have a sequence number

	mu       sync.Mutex
	sent     uint32
	last     any // the latched message, encoded only when somebody wants it
	backlogs map[*backlog]struct{}
}

func (c *conn) Advertise(topic string, prototype any, latched bool) (transport.Publisher, error) {
	topic, kind, err := c.describeTopic(topic, prototype)
	if err != nil {
		return nil, err
	}
	p := &publisher{messageType: kind, topic: topic, latched: latched, counted: kind.hasHeader(), backlogs: map[*backlog]struct{}{}}
	if p, err = enter(c, c.publishers, p, &registration{role: "Publisher", name: topic, detail: kind.name}); err != nil {
		return nil, err
	}
	if p.pointer != kind.pointer {
		return nil, fmt.Errorf("topic %s cannot be published as both %s and %s", topic, p.name, kind.name)
	}
	return p, nil
}

func (c *conn) describeTopic(topic string, prototype any) (string, messageType, error) {
	resolved, err := c.resolve(topic)
	if err != nil {
		return "", messageType{}, err
	}
	kind, err := describe(prototype)
	return resolved, kind, err
}

// Publish encodes a message once, however many listen, and never waits for a subscriber.
func (p *publisher) Publish(message any) error {
	if reflect.TypeOf(message) != p.pointer {
		return fmt.Errorf("topic %s carries %s, not %T", p.topic, p.name, message)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.sent++
	if p.latched {
		p.last = message
	}
	if len(p.backlogs) == 0 {
		return nil
	}
	frame := p.encodeLatest(message)
	for backlog := range p.backlogs {
		backlog.push(frame)
	}
	return nil
}

// encodeLatest numbers a message in its header, as roscpp and rospy do, so that a subscriber can tell what it missed.
func (p *publisher) encodeLatest(message any) []byte {
	frame := p.encode(nil, message)
	if p.counted {
		binary.LittleEndian.PutUint32(frame[countBytes:], p.sent)
	}
	return frame
}

func (p *publisher) Listened() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.backlogs) > 0
}

func (p *publisher) subscriberNames() (names []string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for backlog := range p.backlogs {
		names = append(names, backlog.subscriber)
	}
	return names
}

// attach starts a subscriber's backlog, with the latched message if there is one.
func (p *publisher) attach(subscriber string) *backlog {
	b := &backlog{subscriber: subscriber, filled: make(chan struct{}, 1)}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.last != nil {
		b.push(p.encodeLatest(p.last))
	}
	p.backlogs[b] = struct{}{}
	return b
}

func (p *publisher) detach(b *backlog) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.backlogs, b)
}

// serveSubscriber sends messages to one subscriber until either side leaves.
func (c *conn) serveSubscriber(p *publisher, s socket, header protocommon.HeaderRaw) error {
	if err := checkSum(header, p.name, p.md5); err != nil {
		return err
	}
	reply := &prototcp.HeaderPublisher{Callerid: c.node, Topic: p.topic, Type: p.name, Md5sum: p.md5, MessageDefinition: p.definition}
	if p.latched {
		reply.Latching = 1
	}
	backlog := p.attach(header["callerid"])
	defer p.detach(backlog)

	// A subscriber sends nothing more, so the end of its stream is how it says goodbye.
	left := make(chan struct{})
	if s.writeHeader(reply) == nil && c.spawn(func() { _, _ = io.Copy(io.Discard, s.in); close(left) }) {
		backlog.send(s, left)
	}
	return nil
}

// backlog holds the encoded messages that one subscriber has yet to get.
type backlog struct {
	subscriber string
	filled     chan struct{}

	mu     sync.Mutex
	frames [][]byte
	bytes  int
}

func (b *backlog) push(frame []byte) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.frames = append(b.frames, frame)
	b.bytes += len(frame)
	for b.bytes > maxBacklogBytes && len(b.frames) > 1 {
		b.removeOldest()
	}
	select {
	case b.filled <- struct{}{}:
	default:
	}
}

// pop returns the oldest message, or nil.
func (b *backlog) pop() []byte {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.frames) == 0 {
		return nil
	}
	return b.removeOldest()
}

func (b *backlog) removeOldest() []byte {
	frame := b.frames[0]
	b.frames[0] = nil
	b.frames = b.frames[1:]
	b.bytes -= len(frame)
	return frame
}

// send writes messages as they come, and what remains once stop is closed.
func (b *backlog) send(out io.Writer, stop <-chan struct{}) {
	for stopped := false; !stopped; {
		select {
		case <-b.filled:
		case <-stop:
			stopped = true
		}
		for frame := b.pop(); frame != nil; frame = b.pop() {
			if _, err := out.Write(frame); err != nil {
				return
			}
		}
	}
}
