package ros1

import (
	"context"
	"fmt"
	"html"
	"net"
	"net/url"
	"os"
	"slices"

	"github.com/bluenviron/goroslib/v2/pkg/apislave"
)

// The status codes of ROS APIs.
const (
	codeFailure = 0
	codeSuccess = 1
)

// listen opens the node's two ports: the slave API, and TCPROS for topics and services.
func (c *conn) listen() (err error) {
	if c.listener, err = new(net.ListenConfig).Listen(c.ctx, "tcp", c.listenAddress()); err != nil {
		return err
	}
	if c.slave, err = apislave.NewServer(c.listenAddress(), net.IPv4zero, "", peerTimeout); err != nil {
		return err
	}
	// goroslib can advertise only an IP address, so only the port is taken from it.
	bound, err := url.Parse(c.slave.URL())
	if err != nil {
		return err
	}
	c.registry.master, c.registry.nodeURI = c.master, httpURI(c.host, bound.Port())
	return nil
}

// serve starts answering on both ports.
func (c *conn) serve() {
	c.slave.Serve(c.answerSlave)
	c.spawn(c.acceptPeers)
}

// closeSlave gives up on a caller that stalls in mid-request, which goroslib would wait for.
func (c *conn) closeSlave(ctx context.Context) {
	if c.slave == nil {
		return
	}
	ctx, closed := context.WithCancel(ctx)
	go func() {
		defer closed()
		c.slave.Close()
	}()
	<-ctx.Done()
}

func (c *conn) tcpPort() int { return c.listener.Addr().(*net.TCPAddr).Port }

func (c *conn) answerSlave(request apislave.Request) apislave.Response {
	switch request := request.(type) {
	case *apislave.RequestRequestTopic:
		return c.offerTopic(request)
	case *apislave.RequestPublisherUpdate:
		if s := lookUp(c, c.subscriptions, request.Topic); s != nil {
			s.setPublishers(request.PublisherURLs)
		}
		return apislave.ResponsePublisherUpdate{Code: codeSuccess}
	case *apislave.RequestShutdown:
		c.shutDown(fmt.Sprintf("%s (%s)", request.Reason, request.CallerID))
		return apislave.ResponseShutdown{Code: codeSuccess}
	case *apislave.RequestGetPid:
		return apislave.ResponseGetPid{Code: codeSuccess, Pid: os.Getpid()}
	case *apislave.RequestGetPublications:
		return apislave.ResponseGetPublications{Code: codeSuccess, TopicList: c.publications()}
	default: // goroslib passes on no other call than getBusInfo
		return apislave.ResponseGetBusInfo{Code: codeSuccess, BusInfo: c.busInfo()}
	}
}

func (c *conn) offerTopic(request *apislave.RequestRequestTopic) apislave.ResponseRequestTopic {
	isTCP := func(protocol []any) bool { return len(protocol) > 0 && protocol[0] == "TCPROS" }
	switch {
	case lookUp(c, c.publishers, request.Topic) == nil:
		return apislave.ResponseRequestTopic{Code: codeFailure, StatusMessage: "not a publisher of that topic"}
	case !slices.ContainsFunc(request.Protocols, isTCP):
		return apislave.ResponseRequestTopic{Code: codeFailure, StatusMessage: "only TCPROS is offered"}
	default:
		return apislave.ResponseRequestTopic{Code: codeSuccess, Protocol: []any{"TCPROS", c.host, c.tcpPort()}}
	}
}

func (c *conn) publications() (list [][]string) {
	for _, p := range all(c, c.publishers) {
		list = append(list, []string{p.topic, p.name})
	}
	return list
}

// busInfo lists the open topic connections, for rosnode info.
func (c *conn) busInfo() (rows [][]any) {
	add := func(topic, direction string, peers []string) {
		for _, peer := range peers {
			rows = append(rows, []any{len(rows), html.EscapeString(peer), direction, "TCPROS", topic, true})
		}
	}
	for _, p := range all(c, c.publishers) {
		add(p.topic, "o", p.subscriberNames())
	}
	for _, s := range all(c, c.subscriptions) {
		add(s.topic, "i", s.publisherURIs())
	}
	return rows
}
