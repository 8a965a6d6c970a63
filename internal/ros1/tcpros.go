package ros1

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/protocommon"
	"github.com/bluenviron/goroslib/v2/pkg/prototcp"
)

const (
	lengthBytes = 4
	// maxHeaderBytes is a hundred times the longest standard message definition.
	maxHeaderBytes = 1 << 20
	// flushTimeout is how long the last replies and log lines may take to leave.
	flushTimeout = 500 * time.Millisecond
)

// errSkipped marks a message that could not be decoded. The stream is still in step.
var errSkipped = errors.New("skipped a message")

// socket is one TCPROS connection.
type socket struct {
	*net.TCPConn
	in *bufio.Reader
}

func newSocket(c net.Conn) socket { return socket{c.(*net.TCPConn), bufio.NewReader(c)} }

func (s socket) peekLength() (int64, error) {
	prefix, err := s.in.Peek(lengthBytes)
	if err != nil {
		return 0, err
	}
	return int64(binary.LittleEndian.Uint32(prefix)), nil
}

// readHeader waits a limited time, so that a peer that says nothing holds no socket.
func (s socket) readHeader() (protocommon.HeaderRaw, error) {
	if err := s.SetReadDeadline(time.Now().Add(peerTimeout)); err != nil {
		return nil, err
	}
	length, err := s.peekLength()
	if err != nil {
		return nil, err
	}
	if length > maxHeaderBytes {
		return nil, fmt.Errorf("a header of %d bytes is not TCPROS", length)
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

// readMessage decodes the next message, or passes over it and returns errSkipped.
func (s socket) readMessage(message any) error {
	length, err := s.peekLength()
	if err != nil {
		return err
	}
	frame := &io.LimitedReader{R: s.in, N: lengthBytes + length}
	if length > maxMessageBytes {
		err = fmt.Errorf("its %d bytes are over the limit of 16 MiB on ROS 1", length)
	} else if err = decode(frame, int(length), message); err == nil {
		return nil
	}
	if _, lost := io.CopyN(io.Discard, s.in, frame.N); lost != nil {
		return lost
	}
	return fmt.Errorf("%w: %w", errSkipped, err)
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
	if err != nil {
		return
	}
	if err := c.route(s, header); err != nil {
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
