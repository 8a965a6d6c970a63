package node

import (
	"context"
	"math/rand/v2"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/diagnostic_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/tf2_msgs"
	"github.com/rs/zerolog"
	"go.uber.org/goleak"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/node/memconn"
	"github.com/unis/unis/internal/publish"
	"github.com/unis/unis/internal/rosgeom"
	"github.com/unis/unis/internal/sensor"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/rosmsgs"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type (
	params = map[string]any
	xyz    = [3]float32
)

var epoch = time.Unix(1_700_000_000, 0)

// rig is a running node on a graph in memory. Its ROS clock stands still until moved.
type rig struct {
	testing.TB
	parts
	conn     *memconn.Conn
	logs     *logBuffer
	reporter *publish.Diagnostics // It reports when asked, while the node's own does once a second.
	stop     func() error
}

type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *logBuffer) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *logBuffer) count(text string) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return strings.Count(l.text.String(), text)
}

func start(tb testing.TB, overrides params) *rig {
	tb.Helper()
	all := params{"map_dir": tb.TempDir()}
	for name, value := range overrides {
		all[name] = value
	}
	r := &rig{TB: tb, conn: memconn.New(all), logs: new(logBuffer)}
	r.conn.SetNow(epoch)
	var err error
	log := monitor.NewLog(zerolog.New(r.logs))
	if r.parts, err = assemble(r.conn, log); err != nil {
		tb.Fatal(err)
	}
	r.reporter = new(*r.diagnostics)
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error, 1)
	go func() { ended <- r.run(ctx, r.conn, log) }()
	r.stop = sync.OnceValue(func() error { cancel(); return <-ended })
	tb.Cleanup(func() { _ = r.stop() })
	r.waitFor("the node to be ready", func() bool { return r.logs.count(`"ready`) > 0 })
	return r
}

// startError returns why a node does not start.
func startError(t *testing.T, overrides params) error {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	return Run(ctx, memconn.New(overrides), zerolog.Nop())
}

func (r *rig) waitFor(what string, done func() bool) {
	r.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			r.Fatalf("timed out waiting for %s", what)
		}
	}
}

func (r *rig) set(changes params) {
	r.Helper()
	if err := r.conn.SetParameters(changes); err != nil {
		r.Fatal(err)
	}
}

// advance moves the ROS clock.
func (r *rig) advance(d time.Duration) { r.conn.SetNow(r.conn.Now().Add(d)) }

func (r *rig) header(frame string) std_msgs.Header {
	return std_msgs.Header{FrameId: frame, Stamp: r.conn.Now()}
}

func (r *rig) sendTransform(topic string, parent std_msgs.Header, child string, t tf.Transform) {
	r.conn.Topic(topic).Send(&tf2_msgs.TFMessage{Transforms: []geometry_msgs.TransformStamped{
		{Header: parent, ChildFrameId: child, Transform: rosgeom.TransformMessage(t)},
	}})
}

// mount publishes a static transform, stamped zero.
func (r *rig) mount(parent, child string, t tf.Transform) {
	r.sendTransform("/tf_static", std_msgs.Header{FrameId: parent}, child, t)
}

// move publishes a moving transform, stamped now.
func (r *rig) move(parent, child string, t tf.Transform) {
	r.sendTransform("/tf", r.header(parent), child, t)
}

func shift(x, y, z float64) tf.Transform { return tf.Transform{Translation: r3.Vec{X: x, Y: y, Z: z}} }

func (r *rig) statistics(topic string) sensor.Statistics {
	for _, source := range r.sensors.Sources {
		if source.Status().Topic == "/"+topic {
			return source.Statistics()
		}
	}
	panic("no input " + topic)
}

// size returns the number of points in the map.
func (r *rig) size() int {
	snapshot := r.mapper.Snapshot()
	defer snapshot.Release()
	return snapshot.Stats.Points
}

// settle waits until every message on a topic has been accepted or dropped.
func (r *rig) settle(topic string) (a sensor.Statistics) {
	r.Helper()
	r.waitFor(topic+" to be worked off", func() bool {
		a = r.statistics(topic)
		return a.Accepted+a.TotalDropped() == a.Received
	})
	return a
}

func (r *rig) send(topic string, msg any) sensor.Statistics {
	r.Helper()
	r.conn.Topic(topic).Send(msg)
	return r.settle(topic)
}

// feed sends a message that must be accepted.
func (r *rig) feed(topic string, msg any) {
	r.Helper()
	before := r.statistics(topic)
	if after := r.send(topic, msg); after.Accepted != before.Accepted+1 {
		r.Fatalf("dropped: %s", after.LastDrop)
	}
}

func (r *rig) cloud(frame string, points ...xyz) *sensor_msgs.PointCloud2 {
	return cloud.Pack(r.header(frame), points)
}

// scan returns a fan of 201 beams over one radian, all of one range.
func (r *rig) scan(frame string, distance float32) *sensor_msgs.LaserScan {
	ranges := make([]float32, 201)
	for i := range ranges {
		ranges[i] = distance
	}
	return &sensor_msgs.LaserScan{
		Header: r.header(frame), AngleMin: -0.5, AngleMax: 0.5, AngleIncrement: 0.005, RangeMin: 0.2, RangeMax: 12, Ranges: ranges,
	}
}

func (r *rig) fix(lat, lon float64) *sensor_msgs.NavSatFix {
	return &sensor_msgs.NavSatFix{Header: r.header("navsat_link"), Latitude: lat, Longitude: lon}
}

func scatter(seed uint64, n int, side float32) []xyz {
	rng, points := rand.New(rand.NewPCG(seed, 0)), make([]xyz, n)
	for i := range points {
		points[i] = xyz{1 + side*rng.Float32(), side * rng.Float32(), side * rng.Float32()}
	}
	return points
}

func at(frame string, x, y, z float64) geometry_msgs.PointStamped {
	return geometry_msgs.PointStamped{Header: std_msgs.Header{FrameId: frame}, Point: geometry_msgs.Point{X: x, Y: y, Z: z}}
}

func call[Reply any](r *rig, service string, request any) *Reply {
	return r.conn.Call("~/"+service, request).(*Reply)
}

func (r *rig) nearest(query geometry_msgs.PointStamped, k int) rosmsgs.Neighbors {
	r.Helper()
	reply := call[rosmsgs.KnnRes](r, "knn", &rosmsgs.KnnReq{Query: query, K: uint32(k)})
	if !reply.Success {
		r.Fatal(reply.Message)
	}
	return reply.Neighbors
}

// expectPoints checks the whole map, in order of distance from its origin.
func (r *rig) expectPoints(want ...r3.Vec) {
	r.Helper()
	got := r.nearest(at("", 0, 0, 0), 1000).Points
	if len(got) != len(want) {
		r.Fatalf("the map holds %v, want %v", got, want)
	}
	for i := range got {
		if r3.Norm(r3.Sub(rosgeom.Vec(got[i]), want[i])) > 1e-4 {
			r.Fatalf("the map holds %v, want %v", got, want)
		}
	}
}

const (
	levelOK    = diagnostic_msgs.DiagnosticStatus_OK
	levelWarn  = diagnostic_msgs.DiagnosticStatus_WARN
	levelError = diagnostic_msgs.DiagnosticStatus_ERROR
)

// diagnosis is one status of the diagnostics.
type diagnosis diagnostic_msgs.DiagnosticStatus

// diagnose makes a report at once, rather than wait a second for the next.
func (r *rig) diagnose(subject string) diagnosis {
	r.Helper()
	for _, s := range r.reporter.Report().Status {
		if s.Name == "unis: "+subject {
			return diagnosis(s)
		}
	}
	r.Fatalf("no status for %s", subject)
	return diagnosis{}
}

func (d diagnosis) text(key string) string {
	for _, v := range d.Values {
		if v.Key == key {
			return v.Value
		}
	}
	panic("no key " + key)
}

func (d diagnosis) number(key string) float64 {
	x, err := strconv.ParseFloat(d.text(key), 64)
	if err != nil {
		panic(err)
	}
	return x
}

// await listens to a topic until its last message satisfies ok.
func await[M any](r *rig, topic string, ok func(*M) bool) (msg *M) {
	r.Helper()
	r.conn.Topic(topic).Listen()
	r.waitFor("a message on "+topic, func() bool {
		last, _ := r.conn.Topic(topic).Last()
		msg, _ = last.(*M)
		return msg != nil && ok(msg)
	})
	return msg
}

func expectMention(tb testing.TB, text string, parts ...string) {
	tb.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			tb.Errorf("%q does not mention %q", text, part)
		}
	}
}
