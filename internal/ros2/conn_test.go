//go:build ros2 && cgo

package ros2

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/rosgraph_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/rs/zerolog"
	"go.uber.org/goleak"

	"github.com/unis/unis/internal/transport"
)

func TestMain(m *testing.M) {
	// The graph stays on this machine, in a domain above those that the Python tests use.
	settings := map[string]string{"ROS_DOMAIN_ID": strconv.Itoa(215 + os.Getpid()%15), "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
	if os.Getenv("ROS_DISTRO") == "humble" {
		settings["ROS_LOCALHOST_ONLY"] = "1"
	}
	for name, value := range settings {
		if err := os.Setenv(name, value); err != nil {
			panic(err)
		}
	}
	publisherTimeout = 200 * time.Millisecond
	goleak.VerifyTestMain(m)
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// join connects a node in a namespace of the test's own.
func join(t *testing.T, args ...string) *conn {
	t.Helper()
	args = append([]string{"--ros-args", "-r", "__ns:=/" + t.Name()}, args...)
	c, err := Connect("probe", args, zerolog.New(zerolog.NewTestWriter(t)))
	check(t, err)
	t.Cleanup(func() { check(t, c.Close()) })
	return c.(*conn)
}

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !condition(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until", what)
		}
	}
}

func TestLargeCloudArrivesWhole(t *testing.T) {
	c := join(t, "-r", "in:=middle", "-r", "middle:=elsewhere")
	var got atomic.Pointer[sensor_msgs.PointCloud2]
	sub, err := transport.Subscribe(c, "in", transport.SubscribeOptions{}, got.Store)
	check(t, err)
	if want := "/" + t.Name() + "/middle"; sub.Status().Topic != want {
		t.Fatalf("subscribed to %s, want %s: a name is remapped once", sub.Status().Topic, want)
	}
	pub, err := join(t).Advertise("middle", new(sensor_msgs.PointCloud2), false)
	check(t, err)
	eventually(t, "the two have met", func() bool { return pub.Listened() && sub.Status().Publishers == 1 })
	data := bytes.Repeat([]byte("0123456789abcdef"), 640*480)
	check(t, pub.Publish(&sensor_msgs.PointCloud2{Data: data}))
	eventually(t, "a cloud arrives", func() bool { return got.Load() != nil })
	defer transport.Recycle(got.Load().Data)
	if !bytes.Equal(got.Load().Data, data) {
		t.Error("the cloud's data changed on the way")
	}
}

func TestLatchedMessageReachesLateSubscriber(t *testing.T) {
	c := join(t)
	pub, err := c.Advertise("~/note", new(std_msgs.String), true)
	check(t, err)
	if pub.Listened() {
		t.Error("listened to before anyone subscribed")
	}
	check(t, pub.Publish(&std_msgs.String{Data: "old"}))
	check(t, pub.Publish(&std_msgs.String{Data: "new"}))
	var first atomic.Pointer[std_msgs.String]
	_, err = transport.Subscribe(c, "probe/note", transport.SubscribeOptions{Latched: true}, func(m *std_msgs.String) { first.CompareAndSwap(nil, m) })
	check(t, err)
	eventually(t, "the note arrives", func() bool { return first.Load() != nil })
	if got := first.Load().Data; got != "new" {
		t.Errorf("got %q, want only the last message", got)
	}
}

func TestStatusNamesWhatCannotBeHeard(t *testing.T) {
	listener, talker := join(t), join(t)
	for topic, test := range map[string]struct {
		sent    any
		qos     qos
		options transport.SubscribeOptions
		want    string
	}{
		"type":        {new(std_msgs.Bool), qos{depth: 1, reliable: true}, transport.SubscribeOptions{}, "sends std_msgs/msg/Bool, not std_msgs/msg/String"},
		"reliability": {new(std_msgs.String), qos{depth: 1}, transport.SubscribeOptions{Reliability: transport.Reliable}, "best-effort"},
		"durability":  {new(std_msgs.String), qos{depth: 1, reliable: true}, transport.SubscribeOptions{Latched: true}, "volatile"},
	} {
		_, err := talker.advertise(topic, test.sent, test.qos)
		check(t, err)
		sub, err := transport.Subscribe(listener, topic, test.options, func(*std_msgs.String) {})
		check(t, err)
		eventually(t, "the status names the "+topic, func() bool { return strings.Contains(sub.Status().Problem, test.want) })
	}
}

func TestSimulatedTime(t *testing.T) {
	c := join(t, "-p", "use_sim_time:=true", "-r", "/clock:=clock")
	if !c.Now().IsZero() || len(c.Overrides()) != 0 {
		t.Fatalf("before the first tick, the time is %v and the overrides are %v", c.Now(), c.Overrides())
	}
	pub, err := c.Advertise("clock", new(rosgraph_msgs.Clock), false)
	check(t, err)
	for _, tick := range []time.Time{time.Unix(100, 5), time.Unix(40, 0)} {
		eventually(t, "the time follows /clock", func() bool {
			check(t, pub.Publish(&rosgraph_msgs.Clock{Clock: tick}))
			return c.Now().Equal(tick)
		})
	}
	check(t, c.useSimTime(false))
	if time.Since(c.Now()).Abs() > time.Hour {
		t.Errorf("back on the wall clock, the time is %v", c.Now())
	}
}

func TestCloseWhileInUse(t *testing.T) {
	c := join(t)
	var heard, closed atomic.Bool
	_, err := transport.Subscribe(c, "chatter", transport.SubscribeOptions{}, func(*std_msgs.String) {
		heard.Store(true)
		if closed.Load() {
			t.Error("a handler ran after Close")
		}
	})
	check(t, err)
	pub, err := c.Advertise("chatter", new(std_msgs.String), false)
	check(t, err)
	var talkers sync.WaitGroup
	for range 2 {
		talkers.Go(func() {
			for !errors.Is(pub.Publish(&std_msgs.String{Data: "hello"}), errClosed) {
				c.Log(zerolog.InfoLevel, "still here")
				time.Sleep(100 * time.Microsecond)
			}
		})
	}
	eventually(t, "a message arrives", heard.Load)
	check(t, c.Close())
	closed.Store(true)
	talkers.Wait()
	if _, err := c.Advertise("late", new(std_msgs.String), false); !errors.Is(err, errClosed) || pub.Listened() {
		t.Errorf("after Close, Advertise gave %v and Listened %v", err, pub.Listened())
	}
}

func TestAClosedSubscriptionLeavesItsTopicAndCanBeOpenedAgain(t *testing.T) {
	c := join(t)
	pub, err := c.Advertise("note", new(std_msgs.String), true)
	check(t, err)
	for range 2 {
		var heard, closed atomic.Bool
		sub, err := transport.Subscribe(c, "note", transport.SubscribeOptions{Latched: true}, func(*std_msgs.String) {
			heard.Store(true)
			if closed.Load() {
				t.Error("a handler ran after Close")
			}
		})
		check(t, err)
		check(t, pub.Publish(new(std_msgs.String)))
		eventually(t, "a note arrives", heard.Load)
		check(t, errors.Join(sub.Close(), sub.Close()))
		closed.Store(true)
		eventually(t, "the publisher has no listener", func() bool { return !pub.Listened() })
	}
	late, err := transport.Subscribe(c, "note", transport.SubscribeOptions{}, func(*std_msgs.String) {})
	check(t, errors.Join(err, c.Close()))
	check(t, late.Close())
}

func TestATopicWithoutPublishersIsSubscribedToInTheEnd(t *testing.T) {
	c := join(t)
	sub, err := transport.Subscribe(c, "bridged", transport.SubscribeOptions{}, func(*std_msgs.String) {})
	check(t, err)
	eventually(t, "a bridge could see the subscription", func() bool {
		c.mu.Lock()
		defer c.mu.Unlock()
		return sub.(*subscription).handle != nil && sub.(*subscription).reliable
	})
}

func TestProbesThatStayLostAreReportedUntilOneArrives(t *testing.T) {
	c := &conn{watchdog: new(watchdog)}
	large, empty := &std_msgs.UInt8MultiArray{Data: make([]byte, probeBytes)}, new(std_msgs.UInt8MultiArray)
	for _, step := range []struct {
		probe *std_msgs.UInt8MultiArray
		times int
		want  string
	}{{empty, lostToReport, ""}, {large, 1, ""}, {empty, lostToReport, ""}, {empty, 1, sendingStopped}, {large, 1, ""}} {
		for range step.times {
			c.watchdog.receive(&std_msgs.UInt8MultiArray{Data: slices.Clone(step.probe.Data)})
		}
		if got := transport.SendProblem(c); got != step.want {
			t.Errorf("after %d probes of %d bytes the problem is %q", step.times, len(step.probe.Data), got)
		}
	}
}

func TestBadArgumentsAreNamedInOneLine(t *testing.T) {
	for want, args := range map[string][]string{
		`unknown ROS argument "--bogus"`: {"--bogus"},
		"use_sim_time must be true":      {"-p", "use_sim_time:=1"},
		"absent.yaml":                    {"--params-file", "absent.yaml"},
		"'-p a=1'. Write -p name:=value": {"-p", "a=1"},
		"write 0.0":                      {"-p", "box:=[0.5, 0]"},
		"__ns:=9":                        {"-r", "__ns:=9"},
	} {
		_, err := Connect("probe", append([]string{"--ros-args"}, args...), zerolog.Nop())
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%v gave %v, want one line with %q", args, err, want)
		}
	}
}
