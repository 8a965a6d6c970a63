package ros1

import (
	"bufio"
	"bytes"
	"errors"
	"math"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msg"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/protocommon"
	"github.com/google/go-cmp/cmp"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/transport"
)

// everything has a field of each kind that ROS has.
type everything struct {
	msg.Package `ros:"test_msgs"`
	Header      std_msgs.Header
	On          bool
	I8          int8
	I16         int16
	I32         int32
	I64         int64
	U16         uint16
	U64         uint64
	Ranges      []float32
	Wait        time.Duration
	Covariance  [2]float64
	Fields      []sensor_msgs.PointField
	Names, None []string
	Data        []uint8
}

var oneOfEverything = &everything{
	Header: std_msgs.Header{Seq: 7, Stamp: time.Unix(1.7e9, 999), FrameId: "läser"},
	On:     true, I8: -8, I16: -16, I32: -32, I64: math.MinInt64, U16: 65535, U64: math.MaxUint64,
	Ranges: []float32{0.1, float32(math.Inf(1))}, Wait: 1500 * time.Millisecond, Covariance: [2]float64{0.1, -1e300},
	Fields: []sensor_msgs.PointField{{Name: "x", Datatype: 200}, {}}, Names: []string{"", "b"}, Data: []uint8{1, 2, 3},
}

func formatOf[M any](t testing.TB) wireFormat {
	t.Helper()
	format, err := newWireFormat(*new(M))
	if err != nil {
		t.Fatal(err)
	}
	return format
}

func streamOf(frames ...[]byte) *frame {
	return &frame{in: bufio.NewReader(bytes.NewReader(bytes.Join(frames, nil)))}
}

func framed(body []byte) []byte { return append(appendCount(nil, len(body)), body...) }

func TestTheWireFormatIsThatOfAnotherLibrary(t *testing.T) {
	format := formatOf[everything](t)
	for _, sent := range []*everything{oneOfEverything, {}} {
		var theirs bytes.Buffer
		check(t, protocommon.MessageEncode(&theirs, sent))
		if ours := format.encode(nil, sent); !bytes.Equal(ours, theirs.Bytes()) {
			t.Errorf("encoded\n%x, want\n%x", ours, theirs.Bytes())
		}
		got, err := format.decode(streamOf(theirs.Bytes()), limits.ROS1MessageBytes)
		check(t, err)
		if diff := cmp.Diff(sent, got); diff != "" {
			t.Error(diff)
		}
	}
}

func TestStampsAndDurationsOnTheWire(t *testing.T) {
	type times struct {
		Stamp time.Time
		Wait  time.Duration
	}
	format := formatOf[times](t)
	for body, want := range map[string]*times{
		"\x00\x00\x00\x00\x00\x00\x00\x00" + "\x00\x00\x00\x00\x00\x00\x00\x00": {},
		"\xff\xff\xff\xff\x05\x00\x00\x00" + "\xff\xff\xff\xff\x05\x00\x00\x00": {time.Unix(math.MaxUint32, 5), 5 - time.Second},
	} {
		got, err := format.decode(streamOf(framed([]byte(body))), limits.ROS1MessageBytes)
		if sent := format.encode(nil, want)[countBytes:]; err != nil || !cmp.Equal(want, got) || string(sent) != body {
			t.Errorf("%x came as %v, %v, and %v went as %x", body, got, err, want, sent)
		}
	}
}

func TestAFalseCountAllocatesNothing(t *testing.T) {
	format := formatOf[struct{ Poses []geometry_msgs.Pose }](t)
	const claim = 1 << 20 // There is a byte for each, but a pose takes 56.
	stream := streamOf(framed(append(appendCount(nil, claim), make([]byte, claim)...)))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := format.decode(stream, limits.ROS1MessageBytes)
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, errSkipped) || used > claim {
		t.Errorf("got %v after allocating %d bytes", err, used)
	}
}

func TestAConnectionThatBreaksIsNotASkippedMessage(t *testing.T) {
	format := formatOf[everything](t)
	whole := format.encode(nil, oneOfEverything)
	for cut := range whole {
		if _, err := format.decode(streamOf(whole[:cut]), limits.ROS1MessageBytes); err == nil || errors.Is(err, errSkipped) {
			t.Errorf("a cut at byte %d gave %v", cut, err)
		}
	}
}

func TestAFieldThatROSLacksIsNamed(t *testing.T) {
	type Odd struct{ Sizes []int }
	if _, err := newWireFormat(Odd{}); err == nil || !strings.Contains(err.Error(), "Odd.Sizes") {
		t.Errorf("got %v", err)
	}
}

func TestCloudsAreReadIntoRecycledBuffers(t *testing.T) {
	format := formatOf[sensor_msgs.PointCloud2](t)
	reused := false
	var previous *byte
	// The pool may let any buffer go, so it takes a few clouds to be sure of seeing one again.
	for i := range 50 {
		sent := &sensor_msgs.PointCloud2{Data: bytes.Repeat([]byte{byte(i)}, 100_000-i)}
		message, err := format.decode(streamOf(format.encode(nil, sent)), limits.ROS1MessageBytes)
		check(t, err)
		got := message.(*sensor_msgs.PointCloud2).Data
		if !bytes.Equal(got, sent.Data) {
			t.Fatalf("cloud %d came with %d bytes of data, not %d", i, len(got), len(sent.Data))
		}
		reused, previous = reused || previous == &got[0], &got[0]
		transport.Recycle(got)
	}
	if !reused {
		t.Error("every cloud got a new buffer")
	}
}

// FuzzFrames holds that we accept just what goroslib does, and that no message spoils the next.
func FuzzFrames(f *testing.F) {
	format := formatOf[everything](f)
	good := format.encode(nil, oneOfEverything)
	f.Add(good[countBytes:])
	f.Fuzz(func(t *testing.T, body []byte) {
		stream, want := streamOf(framed(body), good), new(everything)
		message, err := format.decode(stream, limits.ROS1MessageBytes)
		wantErr := protocommon.MessageDecode(bytes.NewReader(framed(body)), want)
		if got := message.(*everything); (err == nil) != (wantErr == nil) ||
			err == nil && !cmp.Equal([]any{got.Wait, got.Fields, got.Names, got.Data}, []any{want.Wait, want.Fields, want.Names, want.Data}) {
			t.Errorf("got %+v, %v; goroslib has %+v, %v", got, err, want, wantErr)
		}
		if next, err := format.decode(stream, limits.ROS1MessageBytes); err != nil || !cmp.Equal(next, any(oneOfEverything)) {
			t.Errorf("the next message came as %+v, %v", next, err)
		}
	})
}

func BenchmarkPoints(b *testing.B) {
	type reply struct{ Points []geometry_msgs.Point }
	format, sent := formatOf[reply](b), &reply{make([]geometry_msgs.Point, 10_000)}
	encoded := format.encode(nil, sent)
	for name, do := range map[string]func() error{
		"encode":          func() error { format.encode(nil, sent); return nil },
		"decode":          func() error { _, err := format.decode(streamOf(encoded), limits.ROS1MessageBytes); return err },
		"goroslib-encode": func() error { return protocommon.MessageEncode(new(bytes.Buffer), sent) },
		"goroslib-decode": func() error { return protocommon.MessageDecode(bytes.NewReader(encoded), new(reply)) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := do(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
