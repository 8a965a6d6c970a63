package ros1

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/protocommon"
	"github.com/google/go-cmp/cmp"
	"github.com/rs/zerolog"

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
	publisher := advertise(t, n, "x", new(std_msgs.String), false)
	eventually(t, "the connection", publisher.Listened)
	for problem, text := range map[string]string{"16 MiB": strings.Repeat("x", maxMessageBytes), "boom": "panic"} {
		check(t, publisher.Publish(&std_msgs.String{Data: text}))
		awaitProblem(t, subscription, problem)
		check(t, publisher.Publish(&std_msgs.String{Data: "next"}))
		if got := receive(t, heard); got != "next" {
			t.Errorf("heard %.20q", got)
		}
		eventually(t, "the problem to clear", func() bool { return subscription.Status().Problem == "" })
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
		check(t, stalled.readMessage(last))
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
		_, err := s.peekLength()
		check(t, err)
	}
}

func TestStampsOnTheWire(t *testing.T) {
	n := newMaster(t).join(t)
	heard, _ := listen[std_msgs.Time](t, n, "t")
	publisher := advertise(t, n, "t", new(std_msgs.Time), true)
	for _, stamp := range []time.Time{{}, time.Unix(1<<31-1, 999)} {
		check(t, publisher.Publish(&std_msgs.Time{Data: stamp}))
		if got := receive(t, heard).Data; !got.Equal(stamp) {
			t.Errorf("%v came as %v", stamp, got)
		}
	}
}

func TestCloudsAreReadIntoRecycledBuffers(t *testing.T) {
	reused := false
	var previous *byte
	// The pool may let any buffer go, so it takes a few clouds to be sure of seeing one again.
	for i := range 50 {
		sent := &sensor_msgs.PointCloud2{Fields: []sensor_msgs.PointField{{Name: "x"}}, Data: bytes.Repeat([]byte{byte(i)}, 100_000-i)}
		frame, err := encode(nil, sent)
		check(t, err)
		got := new(sensor_msgs.PointCloud2)
		check(t, decode(bytes.NewReader(frame), len(frame)-lengthBytes, got))
		if !cmp.Equal(sent, got, cmp.Comparer(bytes.Equal)) {
			t.Fatalf("cloud %d came with %d bytes of data, not %d", i, len(got.Data), len(sent.Data))
		}
		reused, previous = reused || previous == &got.Data[0], &got.Data[0]
		transport.Recycle(got.Data)
	}
	if !reused {
		t.Error("every cloud got a new buffer")
	}
}

func FuzzCloudFrames(f *testing.F) {
	seed, _ := encode(nil, &sensor_msgs.PointCloud2{Fields: make([]sensor_msgs.PointField, 1), Data: []byte{1, 2, 3}})
	f.Add(seed[lengthBytes:])
	f.Fuzz(func(t *testing.T, body []byte) {
		frame, _ := encode(nil, &struct{ Body []byte }{body})
		frame = frame[lengthBytes:] // what is left is the body behind its own length
		got, want := new(sensor_msgs.PointCloud2), new(sensor_msgs.PointCloud2)
		err := decode(bytes.NewReader(frame), len(body), got)
		wantErr := protocommon.MessageDecode(bytes.NewReader(frame), want)
		if (err == nil) != (wantErr == nil) || err == nil && !bytes.Equal(got.Data, want.Data) {
			t.Errorf("got %v, %v; without a recycled buffer it is %v, %v", got.Data, err, want.Data, wantErr)
		}
	})
}
