package ros1

import (
	"context"
	"encoding/xml"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2"
	"github.com/rs/zerolog"
	"go.uber.org/goleak"

	"github.com/unis/unis/internal/transport"
)

// These tests need no ROS: the master is a stand-in, and the peers are goroslib's own nodes
// or bare sockets. test/ros1_only repeats what matters against rosmaster, rospy and roscpp.
func TestMain(m *testing.M) {
	pollPeriod = 10 * time.Millisecond
	goleak.VerifyTestMain(m)
}

const patience = 30 * time.Second

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("timed out waiting for %s", what)
		}
	}
}

func receive[T any](t *testing.T, from <-chan T) T {
	t.Helper()
	select {
	case value := <-from:
		return value
	case <-time.After(patience):
		t.Fatal("timed out waiting on a channel")
		panic("unreachable")
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fakeMaster is as much of rosmaster as these tests need.
type fakeMaster struct {
	*httptest.Server
	mu      sync.Mutex
	away    bool
	nodes   map[string]string
	entries map[string]map[string]bool // "Publisher /topic" and the like, to URIs
	params  map[string]any
}

func newMaster(t *testing.T) *fakeMaster {
	t.Helper()
	m := new(fakeMaster)
	m.restart()
	m.Server = httptest.NewServer(m)
	t.Cleanup(m.Close)
	return m
}

func (m *fakeMaster) locked(do func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	do()
}

func (m *fakeMaster) restart() {
	m.locked(func() {
		m.away, m.nodes, m.entries, m.params = false, map[string]string{}, map[string]map[string]bool{}, map[string]any{}
	})
}

func (m *fakeMaster) set(key string, value any) { m.locked(func() { m.params[key] = value }) }

func (m *fakeMaster) get(key string) (value any) {
	m.locked(func() { value = m.params[key] })
	return value
}

func (m *fakeMaster) uris(entry string) (uris []string) {
	m.locked(func() { uris = slices.Sorted(maps.Keys(m.entries[entry])) })
	return uris
}

func (m *fakeMaster) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var request struct {
		Method string     `xml:"methodName"`
		Args   []xmlValue `xml:"params>param>value"`
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.away || xml.NewDecoder(r.Body).Decode(&request) != nil {
		w.WriteHeader(http.StatusServiceUnavailable)
		return
	}
	arg := func(i int) string { return fmt.Sprint(request.Args[i].decode()) }
	code, value := int64(1), encodeValue(int64(1))
	switch role, registers := strings.CutPrefix(request.Method, "register"); {
	case registers:
		value = m.register(r.Context(), role, arg)
	case strings.HasPrefix(request.Method, "unregister"):
		delete(m.entries[request.Method[len("unregister"):]+" "+arg(1)], arg(2))
	case request.Method == "setParam":
		m.params[arg(1)] = request.Args[2].decode()
	case request.Method == "deleteParam":
		delete(m.params, arg(1))
	case request.Method == "hasParam":
		value = encodeValue(false)
	case request.Method == "getParam" && m.subtree(arg(1)) != "":
		value = m.subtree(arg(1))
	case request.Method == "lookupNode" && m.nodes[arg(1)] != "":
		value = encodeValue(m.nodes[arg(1)])
	case request.Method == "lookupService" && len(m.entries["Service "+arg(1)]) > 0:
		value = encodeValue(slices.Collect(maps.Keys(m.entries["Service "+arg(1)]))[0])
	default:
		code = -1
	}
	_, _ = fmt.Fprintf(w, `<?xml version="1.0"?><methodResponse><params><param><value><array><data>%s%s%s`+
		`</data></array></value></param></params></methodResponse>`, encodeValue(code), encodeValue(arg(1)), value)
}

func (m *fakeMaster) register(ctx context.Context, role string, arg func(int) string) string {
	entry, uri := role+" "+arg(1), arg(3)
	m.nodes[arg(0)] = uri
	if role == "Service" {
		uri = arg(2)
	}
	if m.entries[entry] == nil {
		m.entries[entry] = map[string]bool{}
	}
	m.entries[entry][uri] = true
	publishers := slices.Collect(maps.Keys(m.entries["Publisher "+arg(1)]))
	if role == "Publisher" {
		for subscriber := range m.entries["Subscriber "+arg(1)] {
			_, _ = call(ctx, subscriber, "publisherUpdate", "/master", arg(1), publishers)
		}
	}
	return encodeValue(publishers)
}

// subtree encodes a parameter or a namespace, and is empty if there is neither.
func (m *fakeMaster) subtree(key string) string {
	if value, ok := m.params[key]; ok {
		return encodeValue(value)
	}
	var members strings.Builder
	for name := range m.params {
		if rest, ok := strings.CutPrefix(name, key+"/"); ok {
			child, _, _ := strings.Cut(rest, "/")
			members.WriteString("<member><name>" + child + "</name>" + m.subtree(key+"/"+child) + "</member>")
		}
	}
	if members.Len() == 0 {
		return ""
	}
	return "<value><struct>" + members.String() + "</struct></value>"
}

// node is a connection under test, with what it has logged.
type node struct {
	transport.Conn
	mu  sync.Mutex
	log strings.Builder
}

func (n *node) Write(line []byte) (int, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.log.Write(line)
}

func (n *node) awaitLog(t *testing.T, text string) {
	t.Helper()
	eventually(t, "a log line with "+text, func() bool {
		n.mu.Lock()
		defer n.mu.Unlock()
		return strings.Contains(n.log.String(), text)
	})
}

func (n *node) connect(ctx context.Context, m *fakeMaster, args ...string) (err error) {
	args = append([]string{"__master:=" + m.URL, "__ip:=127.0.0.1", "__ns:=/"}, args...)
	n.Conn, err = Connect(ctx, "unis", args, zerolog.New(n))
	return err
}

func (m *fakeMaster) join(t *testing.T, args ...string) *node {
	t.Helper()
	n := new(node)
	check(t, n.connect(t.Context(), m, args...))
	t.Cleanup(func() { hangUp(n) })
	return n
}

// peer is an independent implementation of ROS 1 to talk to.
func (m *fakeMaster) peer(t *testing.T, name string) *goroslib.Node {
	t.Helper()
	t.Setenv("ROS_NAMESPACE", "")
	peer, err := goroslib.NewNode(goroslib.NodeConf{
		Name: name, MasterAddress: m.Listener.Addr().String(), Host: "127.0.0.1", LogDestinations: goroslib.LogDestinationCallback,
	})
	check(t, err)
	t.Cleanup(peer.Close)
	return peer
}

func publisherOf(t *testing.T, peer *goroslib.Node, topic string, prototype any) *goroslib.Publisher {
	t.Helper()
	publisher, err := goroslib.NewPublisher(goroslib.PublisherConf{Node: peer, Topic: topic, Msg: prototype, Latch: true})
	check(t, err)
	t.Cleanup(publisher.Close)
	return publisher
}

func heardBy[M any](t *testing.T, peer *goroslib.Node, topic string) <-chan *M {
	t.Helper()
	heard := make(chan *M, 100)
	subscriber, err := goroslib.NewSubscriber(goroslib.SubscriberConf{Node: peer, Topic: topic, Callback: func(m *M) { heard <- m }})
	check(t, err)
	t.Cleanup(subscriber.Close)
	return heard
}

func listen[M any](t *testing.T, n *node, topic string) (<-chan *M, transport.Subscription) {
	t.Helper()
	heard := make(chan *M, 1000)
	subscription, err := transport.Subscribe(n, topic, transport.SubscribeOptions{}, func(m *M) { heard <- m })
	check(t, err)
	return heard, subscription
}
