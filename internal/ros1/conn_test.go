package ros1

import (
	"context"
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/rosgraph_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/rs/zerolog"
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

func TestStopsWhenAskedTo(t *testing.T) {
	m := newMaster(t)
	n := m.join(t)
	uri := m.uris("Publisher /rosout")[0]
	if pid, err := call(t.Context(), uri, "getPid", "/rosnode"); pid != int64(os.Getpid()) {
		t.Errorf("getPid gave %v, %v", pid, err)
	}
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
