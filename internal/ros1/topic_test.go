package ros1

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/protocommon"
	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/transport"
)

func awaitProblem(t *testing.T, s transport.Subscription, want string) {
	t.Helper()
	eventually(t, "a problem with "+want, func() bool { return strings.Contains(s.Status().Problem, want) })
}

func advertise(t *testing.T, n *node, topic string, prototype any, latched bool) transport.Publisher {
	t.Helper()
	publisher, err := n.Advertise(topic, prototype, latched)
	check(t, err)
	return publisher
}

func TestLatchedMessagesOfEveryPublisherArrive(t *testing.T) {
	m := newMaster(t)
	for i := range int32(3) {
		publisherOf(t, m.peer(t, fmt.Sprint("mount", i)), "/static", new(std_msgs.Int32)).Write(&std_msgs.Int32{Data: 1 << i})
	}
	heard, subscription := listen[std_msgs.Int32](t, m.join(t), "/static")
	if all := receive(t, heard).Data + receive(t, heard).Data + receive(t, heard).Data; all != 0b111 {
		t.Errorf("heard %03b", all)
	}
	if status := subscription.Status(); status != (transport.TopicStatus{Topic: "/static", Publishers: 3}) {
		t.Errorf("status is %+v", status)
	}
}

func TestATopicIsLeftWithItsLastSubscriberAndCanBeJoinedAgain(t *testing.T) {
	m := newMaster(t)
	publisher := advertise(t, m.join(t, "__name:=driver"), "/x", new(std_msgs.String), false)
	n := m.join(t)
	for range 2 {
		unheard, first := listen[std_msgs.String](t, n, "/x")
		heard, second := listen[std_msgs.String](t, n, "/x")
		check(t, first.Close())
		check(t, first.Close())
		eventually(t, "a listener", publisher.Listened)
		check(t, publisher.Publish(new(std_msgs.String)))
		receive(t, heard)
		check(t, second.Close())
		if len(unheard) > 0 || len(m.uris("Subscriber /x")) > 0 {
			t.Errorf("after Close, %d messages came and the master lists %v", len(unheard), m.uris("Subscriber /x"))
		}
		eventually(t, "the listener to leave", func() bool { return !publisher.Listened() })
	}
}

func TestALateSubscriberGetsTheLatchedMessageAndIsCounted(t *testing.T) {
	m := newMaster(t)
	publisher := advertise(t, m.join(t), "~/map", new(std_msgs.String), true)
	check(t, publisher.Publish(&std_msgs.String{Data: "old"}))
	check(t, publisher.Publish(&std_msgs.String{Data: "new"}))
	if publisher.Listened() {
		t.Error("listened to before anybody subscribed")
	}
	t.Run("while subscribed", func(t *testing.T) {
		if got := receive(t, heardBy[std_msgs.String](t, m.peer(t, "rviz"), "/unis/map")).Data; got != "new" || !publisher.Listened() {
			t.Errorf("heard %q, and Listened is %v", got, publisher.Listened())
		}
	})
	eventually(t, "the subscriber to be forgotten", func() bool { return !publisher.Listened() })
}

func TestABurstArrivesWholeAndEachHandlerOwnsItsMessage(t *testing.T) {
	n := newMaster(t).join(t)
	first, _ := listen[std_msgs.Int32](t, n, "count")
	second, _ := listen[std_msgs.Int32](t, n, "/count")
	publisher := advertise(t, n, "count", new(std_msgs.Int32), false)
	eventually(t, "the connection", publisher.Listened)
	for i := range int32(500) {
		check(t, publisher.Publish(&std_msgs.Int32{Data: i}))
	}
	for i := range int32(500) {
		if a, b := receive(t, first), receive(t, second); a == b || a.Data != i || b.Data != i {
			t.Fatalf("message %d came as %p %v and %p %v", i, a, a, b, b)
		}
	}
}

func TestOneTopicHasOneType(t *testing.T) {
	n := newMaster(t).join(t)
	listen[std_msgs.Int32](t, n, "x")
	publisher := advertise(t, n, "x", new(std_msgs.Int32), false)
	_, subscribeErr := transport.Subscribe(n, "x", transport.SubscribeOptions{}, func(*std_msgs.String) {})
	_, advertiseErr := n.Advertise("x", new(std_msgs.String), false)
	for _, err := range []error{subscribeErr, advertiseErr, publisher.Publish(new(std_msgs.String))} {
		if err == nil || !strings.Contains(err.Error(), "std_msgs/Int32") {
			t.Errorf("got %v", err)
		}
	}
}

func TestAnOversizeMessageOrAPanicCostsOnlyThatMessage(t *testing.T) {
	n := newMaster(t).join(t)
	heard := make(chan string, 1)
	subscription, err := transport.Subscribe(n, "x", transport.SubscribeOptions{}, func(m *std_msgs.String) {
		if m.Data == "panic" {
			panic("boom")
		}
		heard <- m.Data
	})
	check(t, err)
	sender := advertise(t, n, "x", new(std_msgs.String), false)
	eventually(t, "the connection", sender.Listened)
	for problem, send := range map[string]func(){
		"boom":    func() { check(t, sender.Publish(&std_msgs.String{Data: "panic"})) },
		"128 MiB": func() { sendZeros(sender.(*publisher), limits.ROS1MessageBytes+1) },
	} {
		send()
		awaitProblem(t, subscription, problem)
		check(t, sender.Publish(&std_msgs.String{Data: "next"}))
		if got := receive(t, heard); got != "next" {
			t.Errorf("heard %.20q", got)
		}
		eventually(t, "the problem to clear", func() bool { return subscription.Status().Problem == "" })
	}
}

// sendZeros sends a frame of that length without the cost of encoding it.
func sendZeros(p *publisher, length int) {
	frame := make([]byte, countBytes+length)
	binary.LittleEndian.PutUint32(frame, uint32(length))
	p.mu.Lock()
	defer p.mu.Unlock()
	for backlog := range p.backlogs {
		backlog.push(frame)
	}
}

func TestASilentTopicIsExplained(t *testing.T) {
	m := newMaster(t)
	n := m.join(t)
	publisherOf(t, m.peer(t, "peer"), "/wrong", new(std_msgs.Int32))
	_, wrong := listen[std_msgs.String](t, n, "/wrong")
	awaitProblem(t, wrong, "refuses to send std_msgs/String")

	killed := httptest.NewServer(http.NotFoundHandler())
	defer killed.Close()
	m.locked(func() { m.entries["Publisher /dead"] = map[string]bool{killed.URL: true} })
	_, dead := listen[std_msgs.String](t, n, "/dead")
	awaitProblem(t, dead, "cannot be asked for the topic")
	killed.Close()
	awaitProblem(t, dead, "has died")
	eventually(t, "the dead publisher to be given up", func() bool { return dead.Status().Publishers == 0 })
}

// barePublisher registers a publisher that checks nothing. It answers each connection with
// the next checksum from sums, sends one empty string, and hangs up.
func barePublisher(t *testing.T, m *fakeMaster, topic string, sums <-chan string) {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	check(t, err)
	api := httptest.NewServer(rpcHandler(func(string, arguments) (any, error) {
		return []any{"TCPROS", "127.0.0.1", portOf(listener)}, nil
	}))
	t.Cleanup(func() { api.Close(); hangUp(listener) })
	m.locked(func() { m.entries["Publisher "+topic] = map[string]bool{api.URL: true} })
	go func() {
		for accepted, err := listener.Accept(); err == nil; accepted, err = listener.Accept() {
			s := newSocket(accepted)
			_, _ = s.readHeader()
			_ = s.writeHeader(&clientHeader{Md5sum: <-sums})
			_, _ = s.Write(framed(appendCount(nil, 0)))
			hangUp(s)
		}
	}()
}

func TestAPublisherIsTriedAgainUntilItIsUnlisted(t *testing.T) {
	m := newMaster(t)
	sums := make(chan string, 2)
	barePublisher(t, m, "/x", sums)
	heard, subscription := listen[std_msgs.String](t, m.join(t), "/x")
	func() {
		defer close(sums)
		sums <- "0123"
		awaitProblem(t, subscription, "has md5sum 0123")
		for range 2 { // The second follows a broken connection.
			sums <- "*"
			receive(t, heard)
		}
	}()
	_, err := call(t.Context(), m.uris("Subscriber /x")[0], "publisherUpdate", "/master", "/x", []string{})
	check(t, err)
	eventually(t, "the publisher to be forgotten", func() bool { return subscription.Status().Publishers == 0 })
}

func TestAStalledSubscriberCostsBoundedMemoryAndGetsTheNewest(t *testing.T) {
	n := newMaster(t).join(t)
	publisher := advertise(t, n, "big", new(std_msgs.Header), false)
	stalled, _ := dial(t, n, clientHeader{Topic: "/big", Md5sum: "*"})
	const sent = 64
	megabyte := strings.Repeat("x", 1<<20)
	for i := range uint32(sent) {
		check(t, publisher.Publish(&std_msgs.Header{Seq: i + 1, FrameId: megabyte}))
	}
	received := 0
	for last := new(std_msgs.Header); last.Seq != sent; received++ {
		check(t, protocommon.MessageDecode(stalled.in, last))
	}
	if received == sent {
		t.Error("all 64 MiB were kept for a subscriber that was not reading")
	}
}

func TestTheSameCallerMaySubscribeToRosoutTwice(t *testing.T) {
	n := newMaster(t).join(t)
	header := clientHeader{Callerid: "/rosout", Topic: "/rosout", Md5sum: "*"}
	first, _ := dial(t, n, header)
	second, _ := dial(t, n, header)
	n.Log(zerolog.InfoLevel, "still here")
	for _, s := range []socket{first, second} {
		_, err := s.in.Peek(countBytes)
		check(t, err)
	}
}

func TestHeadersAreNumbered(t *testing.T) {
	m := newMaster(t)
	publisher := advertise(t, m.join(t), "scan", new(sensor_msgs.LaserScan), true)
	scan := new(sensor_msgs.LaserScan)
	check(t, publisher.Publish(scan))
	heard := heardBy[sensor_msgs.LaserScan](t, m.peer(t, "peer"), "/scan")
	first := receive(t, heard).Header.Seq
	check(t, publisher.Publish(scan))
	if second := receive(t, heard).Header.Seq; first != 1 || second != 2 || scan.Header.Seq != 0 {
		t.Errorf("they came as %d and %d, and the original is %d", first, second, scan.Header.Seq)
	}
}

func TestAColouredCloudOf720LinesArrives(t *testing.T) {
	n := newMaster(t).join(t)
	heard, _ := listen[sensor_msgs.PointCloud2](t, n, "points")
	sent := &sensor_msgs.PointCloud2{Data: bytes.Repeat([]byte("twenty bytes a point"), 1280*720)}
	check(t, advertise(t, n, "points", sent, true).Publish(sent))
	if got := receive(t, heard); !bytes.Equal(got.Data, sent.Data) {
		t.Errorf("%d of %d bytes came", len(got.Data), len(sent.Data))
	}
}
