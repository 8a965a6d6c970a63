package node

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/node/config"
	"github.com/unis/unis/internal/node/inbox"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/internal/transport"
)

// arrival is a message on its way from a subscriber to the map.
type arrival struct {
	msg   any
	frame string
	stamp time.Time
	at    instant // When it came.
}

// recycle hands a cloud's data back to the transport, which spares the collector a camera's garbage.
func (a arrival) recycle() {
	if m, ok := a.msg.(*sensor_msgs.PointCloud2); ok {
		transport.Recycle(m.Data)
	}
}

// inputKind is what differs between clouds, scans and fixes.
type inputKind struct {
	parameter string // The list of topics that it is named in.
	prototype any
	depth     int // How many messages the middleware may hold; 0 leaves it to the transport.
	queued    int // How many the input's own queue may.
	keepOrder bool
	patience  func(a arrival) time.Duration    // How long in all it may wait for TF; 0 if that would gain nothing.
	use       func(in *input, a arrival) error // Puts the message in the map.
}

// input is one subscribed topic.
type input struct {
	inputKind
	topic        string // The resolved name.
	chosen       bool   // The user named it, so it is not just a default.
	required     bool   // It is named in required_topics.
	subscription transport.Subscription
	queue        inbox.Queue[arrival]
	arrived      chan struct{}
	sweep        cloud.Sweep // It is reused, so that a cloud leaves no garbage.
	tally        tally
}

// openInputs subscribes to every sensor, and returns the task that serves each.
func (n *node) openInputs(conn transport.Conn) (tasks []task, err error) {
	cfg := n.config.Load()
	for _, list := range []struct {
		topics []string
		into   *[]*input
		kind   inputKind
	}{
		{cfg.CloudTopics, &n.sensors, inputKind{
			parameter: "cloud_topics", prototype: new(sensor_msgs.PointCloud2),
			queued: limits.QueuedMessages, patience: n.patienceWithCloud, use: n.mapCloud}},
		{cfg.ScanTopics, &n.sensors, inputKind{
			parameter: "scan_topics", prototype: new(sensor_msgs.LaserScan), depth: limits.QueuedMessages,
			queued: limits.QueuedMessages, patience: n.patienceWithCloud, use: n.mapCloud}},
		{cfg.FixTopics, &n.receivers, inputKind{
			parameter: "fix_topics", prototype: new(sensor_msgs.NavSatFix), depth: limits.QueuedFixes,
			queued: limits.QueuedFixes, keepOrder: true, patience: n.patienceWithFix, use: n.recordFix}},
	} {
		for _, topic := range list.topics {
			in, err := n.subscribe(conn, topic, list.kind)
			if err != nil {
				return nil, fmt.Errorf("parameter %s: cannot subscribe to %q: %w", list.kind.parameter, topic, err)
			}
			*list.into = append(*list.into, in)
			tasks = append(tasks, func(ctx context.Context) { n.drain(ctx, in) })
		}
	}
	return tasks, n.markRequired(cfg)
}

var reliabilities = map[string]transport.Reliability{
	config.Auto:   transport.FollowPublishers,
	"reliable":    transport.Reliable,
	"best_effort": transport.BestEffort,
}

func (n *node) subscribe(conn transport.Conn, topic string, kind inputKind) (in *input, err error) {
	in = &input{
		inputKind: kind,
		queue: inbox.Queue[arrival]{
			MaxMessages: kind.queued, MaxBytes: limits.QueuedBytes, KeepOrder: kind.keepOrder, Discard: arrival.recycle,
		},
		arrived: make(chan struct{}, 1),
	}
	options := transport.SubscribeOptions{Reliability: reliabilities[n.config.Load().Reliability], Depth: kind.depth}
	in.subscription, err = conn.Subscribe(topic, kind.prototype, options, func(msg any) { n.receive(in, msg) })
	if err != nil {
		return nil, err
	}
	in.topic = in.subscription.Status().Topic
	_, in.chosen = conn.Overrides()[kind.parameter]
	return in, nil
}

// markRequired finds each of required_topics among the sensors, as written or as resolved.
func (n *node) markRequired(cfg *config.Config) error {
	written, resolved := slices.Concat(cfg.CloudTopics, cfg.ScanTopics), topicsOf(n.sensors)
	for _, topic := range cfg.RequiredTopics {
		i := max(slices.Index(written, topic), slices.Index(resolved, topic), slices.Index(resolved, "/"+topic))
		if i < 0 {
			return fmt.Errorf("parameter required_topics names %q, but takes only the cloud and scan topics %v", topic, resolved)
		}
		n.sensors[i].required = true
	}
	return nil
}

func topicsOf(inputs []*input) []string {
	topics := make([]string, len(inputs))
	for i, in := range inputs {
		topics[i] = in.topic
	}
	return topics
}

// receive queues a message. It runs on the transport's goroutine, so it never waits.
func (n *node) receive(in *input, msg any) {
	a, size := n.arrive(msg)
	in.tally.receive(in.queue.Push(a, size, time.Now()))
	select {
	case in.arrived <- struct{}{}:
	default:
	}
}

// arrive notes a message's frame and time, and returns roughly how many bytes it holds.
func (n *node) arrive(msg any) (a arrival, size int) {
	var header std_msgs.Header
	switch m := msg.(type) {
	case *sensor_msgs.PointCloud2:
		header, size = m.Header, len(m.Data)
	case *sensor_msgs.LaserScan:
		header, size = m.Header, 4*(len(m.Ranges)+len(m.Intensities))
	case *sensor_msgs.NavSatFix:
		header = m.Header
	}
	a = arrival{msg: msg, frame: tf.FrameName(header.FrameId), stamp: header.Stamp, at: n.clock.now()}
	if n.config.Load().StampOnReceipt {
		a.stamp = a.at.ros
	}
	return a, size + len(header.FrameId)
}

// drain uses each of an input's messages once its transform has come or its wait is up.
func (n *node) drain(ctx context.Context, in *input) {
	const never = time.Hour
	timeout := time.NewTimer(never)
	defer timeout.Stop()
	for ctx.Err() == nil {
		left := never
		var transformCame <-chan struct{}
		a, skipped, ok := in.queue.Take(time.Now(), func(a arrival, waited time.Duration) bool {
			transformCame = n.transforms.Changed()
			left = in.patience(a) - waited
			return left <= 0
		})
		if ok {
			in.tally.drop(overload, skipped, overloadReason)
			in.tally.dropIfFailed(a, n.safely(in.topic, func() error { return in.use(in, a) }))
			a.recycle()
			continue
		}
		timeout.Reset(left)
		select {
		case <-ctx.Done():
		case <-in.arrived:
		case <-transformCame:
		case <-timeout.C:
		}
	}
}
