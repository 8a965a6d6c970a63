package ros1

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2"
	"github.com/bluenviron/goroslib/v2/pkg/msg"
	"github.com/bluenviron/goroslib/v2/pkg/protocommon"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/transport"
)

type (
	Question struct{ Text string }
	Answer   struct{ Text string }
	Echo     struct {
		msg.Package `ros:"test_msgs"`
		Question
		Answer
	}
)

// serveEcho offers a service that passes the question to before, then repeats it.
func serveEcho(t *testing.T, n *node, name string, before func(text string)) {
	t.Helper()
	check(t, transport.Serve[Echo](n, name, func(question *Question) *Answer {
		if before != nil {
			before(question.Text)
		}
		return &Answer{question.Text}
	}))
}

type clientHeader struct{ Callerid, Service, Topic, Md5sum, Persistent, Probe string }

// dial opens a bare TCPROS connection to the node, and returns the header that it answers with.
func dial(t *testing.T, n *node, header clientHeader) (socket, protocommon.HeaderRaw) {
	t.Helper()
	s := openSocket(t, n)
	check(t, s.writeHeader(&header))
	reply, err := s.readHeader()
	check(t, err)
	check(t, s.SetDeadline(time.Now().Add(patience)))
	return s, reply
}

func openSocket(t *testing.T, n *node) socket {
	t.Helper()
	opened, err := new(net.Dialer).DialContext(t.Context(), "tcp", n.Conn.(*conn).listener.Addr().String())
	check(t, err)
	t.Cleanup(func() { hangUp(opened) })
	return newSocket(opened)
}

func dialEcho(t *testing.T, n *node, name string) socket {
	t.Helper()
	s, _ := dial(t, n, clientHeader{Service: name, Md5sum: "*", Persistent: "1"})
	return s
}

func ask(t *testing.T, s socket, request any) {
	t.Helper()
	check(t, protocommon.MessageEncode(s, request))
}

// replyOn reads a reply as roscpp does: a status byte, a length, and that many bytes.
func replyOn(t *testing.T, s socket) (ok bool, body string) {
	t.Helper()
	var head [5]byte
	_, err := io.ReadFull(s.in, head[:])
	check(t, err)
	rest := make([]byte, binary.LittleEndian.Uint32(head[1:]))
	_, err = io.ReadFull(s.in, rest)
	check(t, err)
	return head[0] == replyOK, string(rest)
}

func expectEnd(t *testing.T, s socket) {
	t.Helper()
	if rest, err := io.ReadAll(s.in); len(rest) > 0 || err != nil {
		t.Errorf("expected the node to hang up, got %q, %v", rest, err)
	}
}

func TestAnotherLibrarysClientIsServed(t *testing.T) {
	m := newMaster(t)
	serveEcho(t, m.join(t, "~echo:=/renamed"), "~/echo", nil)
	client, err := goroslib.NewServiceClient(goroslib.ServiceClientConf{Node: m.peer(t, "peer"), Name: "/renamed", Srv: new(Echo)})
	check(t, err)
	defer client.Close()
	for _, text := range []string{"one", "two"} {
		var answer Answer
		check(t, client.Call(&Question{text}, &answer))
		if answer.Text != text {
			t.Errorf("asked %q, got %q", text, answer.Text)
		}
	}
}

func TestABusyServiceHoldsUpNobody(t *testing.T) {
	n := newMaster(t).join(t)
	busy, release := make(chan bool), make(chan bool)
	defer close(release)
	serveEcho(t, n, "a", func(text string) {
		if text == "slow" {
			busy <- true
			<-release
		}
	})
	serveEcho(t, n, "b", nil)
	ask(t, dialEcho(t, n, "/a"), &Question{"slow"})
	receive(t, busy)
	for _, name := range []string{"/a", "/b"} {
		s := dialEcho(t, n, name)
		ask(t, s, &Question{"quick"})
		if ok, body := replyOn(t, s); !ok || !strings.HasSuffix(body, "quick") {
			t.Errorf("%s answered %v, %q", name, ok, body)
		}
	}
}

func TestAFailedCallCarriesItsReasonAndTheNextOneWorks(t *testing.T) {
	n := newMaster(t).join(t)
	serveEcho(t, n, "echo", func(text string) {
		if text == "panic" {
			panic("boom")
		}
	})
	s := dialEcho(t, n, "/echo")
	for want, request := range map[string]any{
		"boom":                       &Question{"panic"},
		"16 MiB":                     &Question{strings.Repeat("x", limits.ROS1RequestBytes)},
		"announces 2147483648 items": &struct{ Length, Rest uint32 }{Length: 1 << 31},
		"ends before":                &struct{ Half uint16 }{},
		"4 bytes follow":             &struct{ Length, Rest uint32 }{},
	} {
		ask(t, s, request)
		if ok, reason := replyOn(t, s); ok || !strings.Contains(reason, want) {
			t.Errorf("got %v, %q; want a failure with %q", ok, reason, want)
		}
		ask(t, s, &Question{"fine"})
		if ok, body := replyOn(t, s); !ok {
			t.Errorf("after %s: %q", want, body)
		}
	}
}

func TestALengthOverTheLimitIsRefusedBeforeItsBytesArrive(t *testing.T) {
	n := newMaster(t).join(t)
	serveEcho(t, n, "echo", nil)
	client, stranger := dialEcho(t, n, "/echo"), openSocket(t, n)
	_, err := client.Write(appendCount(nil, math.MaxInt32))
	check(t, err)
	if ok, reason := replyOn(t, client); ok || !strings.Contains(reason, "over the limit") {
		t.Errorf("the request got %v, %q", ok, reason)
	}
	_, err = stranger.Write(appendCount(nil, limits.ROS1HeaderBytes+1))
	check(t, err)
	if reply, err := stranger.readHeader(); !strings.Contains(reply["error"], "over the limit") {
		t.Errorf("the header got %v, %v", reply, err)
	}
}

func TestAClientThatCallsOnceIsToldWhyItsRequestIsTooLarge(t *testing.T) {
	n := newMaster(t).join(t)
	serveEcho(t, n, "echo", nil)
	once, _ := dial(t, n, clientHeader{Service: "/echo", Md5sum: "*"})
	ask(t, once, &Question{strings.Repeat("x", limits.ROS1RequestBytes)})
	if ok, reason := replyOn(t, once); ok || !strings.Contains(reason, "16 MiB") {
		t.Errorf("got %v, %q", ok, reason)
	}
}

func TestHandshakes(t *testing.T) {
	n := newMaster(t).join(t)
	serveEcho(t, n, "echo", nil)
	for want, header := range map[string]clientHeader{
		"type:test_msgs/Echo":           {Service: "/echo", Md5sum: "*", Probe: "1"},
		"error:the type here is test_":  {Service: "/echo", Md5sum: "0123"},
		"error:the type here is rosgra": {Topic: "/rosout", Md5sum: "0123"},
		"error:/unis does not offer /x": {Service: "/x", Md5sum: "*"},
	} {
		s, reply := dial(t, n, header)
		if !strings.Contains(fmt.Sprint(reply), want) {
			t.Errorf("%+v got %v, want %s", header, reply, want)
		}
		expectEnd(t, s)
	}

	once, _ := dial(t, n, clientHeader{Service: "/echo", Md5sum: "*"})
	ask(t, once, &Question{"only"})
	replyOn(t, once)
	expectEnd(t, once)
}

func TestCloseLetsARunningCallFinish(t *testing.T) {
	n := newMaster(t).join(t)
	busy := make(chan bool)
	serveEcho(t, n, "echo", func(string) {
		busy <- true
		<-n.Conn.(*conn).ctx.Done()
	})
	idle, s := dialEcho(t, n, "/echo"), dialEcho(t, n, "/echo")
	ask(t, s, &Question{"last"})
	receive(t, busy)
	check(t, n.Close())
	if ok, body := replyOn(t, s); !ok {
		t.Errorf("the last call failed: %q", body)
	}
	expectEnd(t, idle)
}
