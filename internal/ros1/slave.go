package ros1

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"slices"
)

// listen opens the node's two ports: the slave API, and TCPROS for topics and services.
func (c *conn) listen() (err error) {
	if c.listener, err = new(net.ListenConfig).Listen(c.ctx, "tcp", c.listenAddress()); err != nil {
		return err
	}
	api, err := new(net.ListenConfig).Listen(c.ctx, "tcp", c.listenAddress())
	if err != nil {
		return err
	}
	c.registry.master, c.registry.nodeURI = c.master, httpURI(c.host, fmt.Sprint(portOf(api)))
	c.slave = &http.Server{Handler: rpcHandler(c.answerSlave), ReadTimeout: peerTimeout, WriteTimeout: peerTimeout}
	go func() { _ = c.slave.Serve(api) }() // it ends only with closeSlave
	c.spawn(c.acceptPeers)
	return nil
}

func portOf(l net.Listener) int64 { return int64(l.Addr().(*net.TCPAddr).Port) }

// closeSlave lets running calls finish, such as the one that asked for the stop, until ctx ends.
func (c *conn) closeSlave(ctx context.Context) {
	if c.slave != nil && c.slave.Shutdown(ctx) != nil {
		hangUp(c.slave)
	}
}

// answerSlave answers a call of the slave API, whose first argument is always the caller's name.
func (c *conn) answerSlave(method string, args arguments) (any, error) {
	const nothing = int64(0)
	switch method {
	case "requestTopic":
		return c.offerTopic(args.text(1), args.list(2))
	case "publisherUpdate":
		if s := lookUp(c, c.subscriptions, args.text(1)); s != nil {
			uris, _ := listOf[string](args.list(2))
			s.setPublishers(uris)
		}
		return nothing, nil
	case "paramUpdate": // The node subscribes to none, since it polls.
		return nothing, nil
	case "shutdown":
		c.shutDown(fmt.Sprintf("%s (%s)", args.text(1), args.text(0)))
		return nothing, nil
	case "getPid":
		return int64(os.Getpid()), nil
	case "getMasterUri":
		return c.masterURI, nil
	case "getPublications":
		return topicTypes(c, c.publishers), nil
	case "getSubscriptions":
		return topicTypes(c, c.subscriptions), nil
	case "getBusInfo":
		return c.busInfo(), nil
	case "getBusStats": // No traffic is counted.
		return [][]any{{}, {}, {}}, nil
	}
	return nil, fmt.Errorf("the slave API has no method %.40q", method)
}

func (c *conn) offerTopic(topic string, protocols []any) (any, error) {
	isTCP := func(protocol any) bool {
		fields, _ := protocol.([]any)
		return arguments(fields).text(0) == "TCPROS"
	}
	switch {
	case lookUp(c, c.publishers, topic) == nil:
		return nil, refusal("not a publisher of that topic")
	case !slices.ContainsFunc(protocols, isTCP):
		return nil, refusal("only TCPROS is offered")
	}
	return []any{"TCPROS", c.host, portOf(c.listener)}, nil
}

// topicTypes lists the name and the type of each topic in a table.
func topicTypes[T interface{ typeName() string }](c *conn, table map[string]T) (rows [][]string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for topic, entry := range table {
		rows = append(rows, []string{topic, entry.typeName()})
	}
	return rows
}

// busInfo lists the open topic connections, for rosnode info.
func (c *conn) busInfo() (rows [][]any) {
	add := func(topic, direction string, peers []string) {
		for _, peer := range peers {
			rows = append(rows, []any{int64(len(rows)), peer, direction, "TCPROS", topic, true})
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
