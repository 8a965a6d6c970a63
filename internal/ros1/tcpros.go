package ros1

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"net"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/protocommon"
	"github.com/bluenviron/goroslib/v2/pkg/prototcp"

	"github.com/unis/unis/internal/limits"
)

// flushTimeout is how long the last replies and log lines may take to leave.
const flushTimeout = 500 * time.Millisecond

// socket is one TCPROS connection.
type socket struct {
	*net.TCPConn
	*frame
}

func newSocket(c net.Conn) socket { return socket{c.(*net.TCPConn), &frame{in: bufio.NewReader(c)}} }

// readHeader waits a limited time, so that a peer that says nothing holds no socket.
func (s socket) readHeader() (protocommon.HeaderRaw, error) {
	if err := s.SetReadDeadline(time.Now().Add(peerTimeout)); err != nil {
		return nil, err
	}
	prefix, err := s.in.Peek(countBytes)
	if err != nil {
		return nil, err
	}
	if length := binary.LittleEndian.Uint32(prefix); length > limits.ROS1HeaderBytes {
		return nil, fmt.Errorf("a header of %d bytes is over the limit of %d, so this is not TCPROS", length, limits.ROS1HeaderBytes)
	}
	header, err := protocommon.HeaderRawDecode(s.in)
	if err != nil {
		return nil, err
	}
	return header, s.SetReadDeadline(time.Time{})
}

func (s socket) writeHeader(header protocommon.Header) error {
	return prototcp.NewConn(s).WriteHeader(header)
}

// acceptPeers gives each subscriber and service client a goroutine.
func (c *conn) acceptPeers() {
	for c.ctx.Err() == nil {
		accepted, err := c.listener.Accept()
		if err != nil {
			sleep(c.ctx, pollPeriod) // either closed, or out of file handles for now
		} else if !c.spawn(func() { c.servePeer(newSocket(accepted)) }) {
			hangUp(accepted)
		}
	}
}

func (c *conn) servePeer(s socket) {
	defer hangUp(s)
	defer context.AfterFunc(c.ctx, func() {
		// These fail only if the socket is closed, which ends its goroutine as well.
		_ = s.CloseRead()
		_ = s.SetWriteDeadline(time.Now().Add(flushTimeout))
	})()
	header, err := s.readHeader()
	if err == nil {
		err = c.route(s, header)
	}
	if err != nil {
		_ = s.writeHeader(&prototcp.HeaderError{Error: err.Error()}) // the peer may have left
	}
}

// route serves a peer until it leaves. An error is the reason for turning it away.
func (c *conn) route(s socket, header protocommon.HeaderRaw) error {
	if service := lookUp(c, c.services, header["service"]); service != nil {
		return c.serveClient(service, s, header)
	}
	if publisher := lookUp(c, c.publishers, header["topic"]); publisher != nil {
		return c.serveSubscriber(publisher, s, header)
	}
	return fmt.Errorf("%s does not offer %s%s", c.node, header["service"], header["topic"])
}
