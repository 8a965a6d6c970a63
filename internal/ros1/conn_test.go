package ros1

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/rosgraph_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/limits"
)

func TestWaitsForALateMaster(t *testing.T) {
	m := newMaster(t)
	m.locked(func() { m.away = true })
	n, joined := new(node), make(chan error)
	go func() { joined <- n.connect(t.Context(), m) }()
	n.awaitLog(t, "waiting for the ROS master")
	m.restart()
	check(t, receive(t, joined))
	defer hangUp(n)
	if len(m.uris("Publisher /rosout")) != 1 {
		t.Error("the node has not registered")
	}
}

func TestTheWaitForAMasterCanBeEnded(t *testing.T) {
	m := newMaster(t)
	m.locked(func() { m.away = true })
	ctx, cancel := context.WithCancel(t.Context())
	n, joined := new(node), make(chan error)
	go func() { joined <- n.connect(ctx, m) }()
	n.awaitLog(t, "waiting for the ROS master")
	cancel()
	if err := receive(t, joined); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestRegistersAgainAndKeepsItsSockets(t *testing.T) {
	m := newMaster(t)
	n := m.join(t)
	serveEcho(t, n, "~/echo", nil)
	heard, _ := listen[std_msgs.String](t, n, "words")
	old := publisherOf(t, m.peer(t, "old"), "/words", new(std_msgs.String))
	old.Write(&std_msgs.String{Data: "before"})
	receive(t, heard)

	m.locked(func() { m.away = true })
	n.awaitLog(t, "lost the ROS master")
	_, err := n.Advertise("meanwhile", new(std_msgs.String), false)
	check(t, err)
	m.restart()
	n.awaitLog(t, "registered again")
	for _, entry := range []string{"Service /unis/echo", "Subscriber /words", "Publisher /meanwhile", "Publisher /rosout"} {
		if len(m.uris(entry)) != 1 {
			t.Errorf("the new master lacks %s", entry)
		}
	}

	// The new master's list of publishers leaves out the old one, which is still sending.
	publisherOf(t, m.peer(t, "new"), "/words", new(std_msgs.String)).Write(&std_msgs.String{Data: "new"})
	receive(t, heard)
	old.Write(&std_msgs.String{Data: "after"})
	if got := receive(t, heard).Data; got != "after" {
		t.Errorf("heard %q", got)
	}
}

func TestEveryCallOfTheSlaveAPIIsAnswered(t *testing.T) {
	m := newMaster(t)
	n := m.join(t)
	listen[std_msgs.String](t, n, "words")
	dial(t, n, clientHeader{Callerid: "<a&b>", Topic: "/rosout", Md5sum: "*"})
	uri := m.uris("Publisher /rosout")[0]
	for _, c := range []struct {
		method string
		args   []any
		want   string
	}{
		{"getPid", nil, fmt.Sprint(os.Getpid())},
		{"getMasterUri", nil, m.URL + "/"},
		{"getPublications", nil, "[[/rosout rosgraph_msgs/Log]]"},
		{"getSubscriptions", nil, "[[/words std_msgs/String]]"},
		{"getBusInfo", nil, "[[0 <a&b> o TCPROS /rosout true]]"},
		{"getBusStats", nil, "[[] [] []]"},
		{"paramUpdate", []any{"/range", 1.0}, "0"},
		{"publisherUpdate", []any{"/words", []string{}}, "0"},
		{"requestTopic", []any{"/rosout", [][]string{{"UDPROS"}, {"TCPROS"}}}, fmt.Sprintf("[TCPROS 127.0.0.1 %d]", portOf(n.Conn.(*conn).listener))},
		{"requestTopic", []any{"/rosout", [][]string{{"UDPROS"}, {}}}, "only TCPROS is offered"},
		{"requestTopic", nil, "not a publisher of that topic"},
		{"reboot", nil, `the slave API has no method "reboot"`},
		{"shutdown", nil, "0"}, // The reason is optional.
	} {
		got, err := call(t.Context(), uri, c.method, append([]any{"/tool"}, c.args...)...)
		if err != nil {
			got = err
		}
		if fmt.Sprint(got) != c.want {
			t.Errorf("%s%v gave %v, want %s", c.method, c.args, got, c.want)
		}
	}
}

func TestACallOverTheLimitIsNotCarriedOut(t *testing.T) {
	body := "<methodCall><methodName>" + strings.Repeat("x", limits.ROS1RequestBytes) + "</methodName></methodCall>"
	for want, declared := range map[string]int64{"over the limit of 16 MiB": int64(len(body)), "too large": -1} {
		if declared < 0 && testing.Short() {
			continue // A call of no declared length is read up to the limit.
		}
		request, reply := httptest.NewRequest(http.MethodPost, "/", strings.NewReader(body)), httptest.NewRecorder()
		request.ContentLength = declared
		rpcHandler(func(string, arguments) (any, error) { return "", nil }).ServeHTTP(reply, request)
		if !strings.Contains(reply.Body.String(), want) {
			t.Errorf("got %.100q, want %s", reply.Body, want)
		}
	}
}

// FuzzCalls holds that whatever is understood as a call gets an answer that a caller can read.
func FuzzCalls(f *testing.F) {
	f.Add("<methodCall><methodName>m</methodName><params><param><value>a</value></param><param>" +
		encodeValue([]any{true, int64(1), 0.5, []string{"<"}}) + "</param><param><value><struct><member><name>n</name>" +
		"<value><i4>1</i4></value></member></struct></value></param></params></methodCall>")
	echo := rpcHandler(func(method string, args arguments) (any, error) {
		return []any{method, args.text(0), parameterValue(args.list(1))}, nil
	})
	f.Fuzz(func(t *testing.T, body string) {
		reply := httptest.NewRecorder()
		echo.ServeHTTP(reply, httptest.NewRequest(http.MethodPost, "/", strings.NewReader(body)))
		if _, err := decodeResponse(reply.Body); (err == nil) != (reply.Code == http.StatusOK) {
			t.Errorf("the answer has status %d, and reading it gave %v", reply.Code, err)
		}
	})
}

func TestStopsWhenAskedTo(t *testing.T) {
	m := newMaster(t)
	n := m.join(t)
	uri := m.uris("Publisher /rosout")[0]
	_, err := call(t.Context(), uri, "shutdown", "/rosnode", "user request")
	check(t, err)
	receive(t, n.Done())
	n.awaitLog(t, "user request")
}

func TestStopsWhenItsNameIsTaken(t *testing.T) {
	m := newMaster(t)
	first, second := m.join(t), m.join(t)
	receive(t, first.Done())
	select {
	case <-second.Done():
		t.Error("the newer node stopped too")
	default:
	}
}

func TestCloseUnregistersEverything(t *testing.T) {
	m := newMaster(t)
	n := m.join(t)
	serveEcho(t, n, "~/echo", nil)
	listen[std_msgs.String](t, n, "words")
	check(t, n.Close())
	for _, entry := range []string{"Service /unis/echo", "Subscriber /words", "Publisher /rosout"} {
		if len(m.uris(entry)) != 0 {
			t.Errorf("the master still has %s", entry)
		}
	}
	if _, err := n.Advertise("late", new(std_msgs.String), false); !errors.Is(err, errClosed) {
		t.Errorf("advertising after Close gave %v", err)
	}
}

func TestSimulatedTimeStampsTheLogAndMayRunBackwards(t *testing.T) {
	m := newMaster(t)
	m.set("/use_sim_time", true)
	n := m.join(t)
	if !n.Now().IsZero() || len(n.Overrides()) != 0 {
		t.Fatalf("before the first tick the time is %v, with overrides %v", n.Now(), n.Overrides())
	}
	peer := m.peer(t, "bag")
	clock := publisherOf(t, peer, "/clock", new(rosgraph_msgs.Clock))
	for _, tick := range []time.Time{time.Unix(100, 5), time.Unix(40, 0)} {
		clock.Write(&rosgraph_msgs.Clock{Clock: tick})
		eventually(t, "the tick", func() bool { return n.Now().Equal(tick) })
	}
	n.Log(zerolog.WarnLevel, "careful")
	line := receive(t, heardBy[rosgraph_msgs.Log](t, peer, "/rosout"))
	if line.Msg != "careful" || line.Level != rosgraph_msgs.Log_WARN || line.Name != "/unis" || line.Header.Stamp.Unix() != 40 {
		t.Errorf("/rosout carried %+v", line)
	}
}

func TestPrivateUseSimTime(t *testing.T) {
	m := newMaster(t)
	m.set("/use_sim_time", true)
	if m.join(t, "_use_sim_time:=false").Now().IsZero() {
		t.Error("the private parameter did not win")
	}
	if err := new(node).connect(t.Context(), m, "_use_sim_time:=[1]"); err == nil || !strings.Contains(err.Error(), "true or false") {
		t.Errorf("a list for use_sim_time gave %v", err)
	}
}
