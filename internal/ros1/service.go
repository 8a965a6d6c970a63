package ros1

import (
	"errors"
	"fmt"
	"net"
	"strconv"

	"github.com/bluenviron/goroslib/v2/pkg/protocommon"
	"github.com/bluenviron/goroslib/v2/pkg/prototcp"
	"github.com/bluenviron/goroslib/v2/pkg/serviceproc"

	"github.com/unis/unis/internal/limits"
)

// The first byte of a service's reply.
const (
	replyFailed = 0
	replyOK     = 1
)

type service struct {
	typeName, md5  string
	request, reply wireFormat
	handle         func(request any) any
}

func (c *conn) Serve(name string, prototype any, handle func(request any) any) error {
	name, err := c.resolve(name)
	if err != nil {
		return err
	}
	s, err := newService(prototype, handle)
	if err != nil {
		return fmt.Errorf("service %s: %w", name, err)
	}
	uri := "rosrpc://" + net.JoinHostPort(c.host, fmt.Sprint(portOf(c.listener)))
	holder, err := enter(c, c.services, s, &registration{role: "Service", name: name, detail: uri})
	if err == nil && holder != s {
		return fmt.Errorf("two services are named %s: check the remappings", name)
	}
	return err
}

func newService(prototype any, handle func(request any) any) (*service, error) {
	halves, err := pointee(prototype)
	if err != nil {
		return nil, err
	}
	request, reply, err := serviceproc.RequestResponse(halves)
	if err != nil {
		return nil, err
	}
	requestFormat, requestErr := newWireFormat(request)
	replyFormat, replyErr := newWireFormat(reply)
	typeName, nameErr := serviceproc.Type(halves)
	md5, md5Err := serviceproc.MD5(halves)
	return &service{typeName, md5, requestFormat, replyFormat, handle}, errors.Join(requestErr, replyErr, nameErr, md5Err)
}

// serveClient answers one client: a probe with the type, a persistent client until it
// leaves, and any other once.
func (c *conn) serveClient(s *service, client socket, header protocommon.HeaderRaw) error {
	if err := checkSum(header, s.typeName, s.md5); err != nil {
		return err
	}
	err := client.writeHeader(&prototcp.HeaderServiceProvider{
		Callerid: c.node, Md5sum: s.md5,
		Type: s.typeName, RequestType: s.typeName + "Request", ResponseType: s.typeName + "Response",
	})
	persistent, _ := strconv.ParseBool(header["persistent"])
	for more := err == nil && header["probe"] != "1"; more; {
		more = s.answer(client) && persistent && c.ctx.Err() == nil
	}
	return nil
}

// answer serves one request, and reports whether the client is still there.
func (s *service) answer(client socket) bool {
	request, err := s.request.decode(client.frame, limits.ROS1RequestBytes)
	if err != nil && !errors.Is(err, errSkipped) {
		return false
	}
	var reply []byte
	if err == nil {
		err = guard(func() { reply = s.reply.encode([]byte{replyOK}, s.handle(request)) })
	}
	if err != nil {
		// roscpp and rospy wait for the length of a text after the failure byte.
		reply = append(appendCount([]byte{replyFailed}, len(err.Error())), err.Error()...)
	}
	_, err = client.Write(reply)
	// Hanging up on a refused request that is still arriving would reset the connection, and lose the reply.
	return err == nil && client.discard() == nil
}
