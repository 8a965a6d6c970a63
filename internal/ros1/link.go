package ros1

import (
	"context"
	"errors"
	"fmt"
	"net"
	"syscall"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/prototcp"

	"github.com/unis/unis/internal/limits"
)

// The pause before a publisher is tried again doubles from the first of these to the second.
const (
	firstRetry = 100 * time.Millisecond
	lastRetry  = 3 * time.Second
)

// errGone means that no process listens at a publisher's URI. Its port was a random one,
// so it will not be back, although the master lists a killed node for ever.
var errGone = errors.New("it has died, or its ROS_IP or ROS_HOSTNAME names another machine")

// link is a subscription's connection to one publisher.
type link struct {
	subscription *subscription
	uri          string

	// The subscription's mutex guards these.
	listed  bool   // the master names this publisher
	problem string // why it is not heard
}

// follow receives from the publisher, connecting again for as long as that can help.
func (l *link) follow() {
	ctx := l.subscription.ctx
	for pause := firstRetry; ; pause = min(2*pause, lastRetry) {
		err := l.connectAndReceive(ctx)
		if err == nil {
			pause = firstRetry
		}
		l.report(err)
		if l.retire(errors.Is(err, errGone)) || !sleep(ctx, pause) || l.retire(false) {
			return
		}
	}
}

// retire takes the link out of its subscription if the publisher is gone or unlisted.
func (l *link) retire(gone bool) bool {
	s := l.subscription
	s.mu.Lock()
	defer s.mu.Unlock()
	if l.listed && !gone {
		return false
	}
	if l.listed {
		s.departed = l.problem
	}
	delete(s.links, l.uri)
	return true
}

// report sets the link's problem, or clears it.
func (l *link) report(err error) {
	l.subscription.mu.Lock()
	defer l.subscription.mu.Unlock()
	l.problem = ""
	if err != nil {
		l.problem = fmt.Sprintf("publisher at %s: %v", l.uri, err)
	}
}

// connectAndReceive returns an error if it cannot connect, and nil once a connection has ended.
func (l *link) connectAndReceive(ctx context.Context) error {
	s, err := l.dial(ctx)
	if err != nil {
		return err
	}
	defer hangUp(s)
	defer context.AfterFunc(ctx, func() { hangUp(s) })()
	if err := l.shakeHands(s); err != nil {
		return err
	}
	l.report(nil)
	for {
		message, err := l.subscription.decode(s.frame, limits.ROS1MessageBytes)
		if err == nil {
			err = l.subscription.deliver(message)
		} else if !errors.Is(err, errSkipped) {
			return nil
		}
		l.report(err)
	}
}

func (l *link) dial(ctx context.Context) (socket, error) {
	reply, err := call(ctx, l.uri, "requestTopic", l.subscription.conn.node, l.subscription.topic, [][]string{{"TCPROS"}})
	if errors.Is(err, syscall.ECONNREFUSED) {
		return socket{}, errGone
	}
	if err != nil {
		return socket{}, fmt.Errorf("it cannot be asked for the topic (check its ROS_IP or ROS_HOSTNAME): %w", err)
	}
	offer, _ := reply.([]any)
	if len(offer) != 3 || offer[0] != "TCPROS" {
		return socket{}, fmt.Errorf("it offers %v, not TCPROS", reply)
	}
	opened, err := dialHost(ctx, "tcp", net.JoinHostPort(fmt.Sprint(offer[1]), fmt.Sprint(offer[2])))
	if err != nil {
		return socket{}, err
	}
	return newSocket(opened), nil
}

func (l *link) shakeHands(s socket) error {
	sub := l.subscription
	err := s.writeHeader(&prototcp.HeaderSubscriber{
		Callerid: sub.conn.node, Topic: sub.topic, Type: sub.name, Md5sum: sub.md5, MessageDefinition: sub.definition, TcpNodelay: 1,
	})
	if err != nil {
		return err
	}
	header, err := s.readHeader()
	if err != nil {
		return err
	}
	if reason, refused := header["error"]; refused {
		return fmt.Errorf("it refuses to send %s: %s", sub.name, reason)
	}
	return checkSum(header, sub.name, sub.md5)
}
