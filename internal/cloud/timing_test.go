package cloud

import (
	"encoding/binary"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

const epoch = 1_700_000_000

// turning is a sensor that drives at 1 m/s while it turns at 2.5 rad/s.
func turning(since time.Duration) (tf.Transform, error) {
	return tf.FromRPY(r3.Vec{X: 7 + since.Seconds()}, 0, 0, 1+2.5*since.Seconds()), nil
}

// deskewing returns the filter that follows the turning sensor through a message.
func deskewing(t *testing.T, message any, mode Deskew) Filter {
	t.Helper()
	timing, err := TimingOf(message, mode)
	if err != nil || timing.Instant() {
		t.Fatalf("got the timing %+v and %v", timing, err)
	}
	f := usual
	f.Motion = new(Motion)
	if err := f.Motion.Set(timing, turning); err != nil {
		t.Fatal(err)
	}
	return f
}

// timedCloud is a sweep of 0.1 s from start on, in which the turning sensor sees one place a
// thousand times. Every tenth return is missing, and has no time.
func timedCloud(t *testing.T, field string, start float64, sent func(seconds float64) any) (m *sensor_msgs.PointCloud2, place r3.Vec) {
	t.Helper()
	const n, step = 1000, 21
	place = r3.Vec{X: 3, Y: 9, Z: 1}
	points := make([][3]float32, n)
	atStamp, _ := turning(0)
	for i := range points {
		if pose, _ := turning(duration(start + 0.1*float64(i)/n)); i%10 != 0 {
			points[i] = tf.Narrow(pose.Inverse().Mul(atStamp).Apply(place))
		}
	}
	m = shape{fields: xyz + " " + field + ":13", step: step}.cloud(t, points)
	m.Header.Stamp = time.Unix(epoch, 0)
	for i := range points {
		at := m.Data[i*step+13:][:8]
		if clear(at); i%10 != 0 {
			if _, err := binary.Encode(at, binary.LittleEndian, sent(start+0.1*float64(i)/n)); err != nil {
				t.Fatal(err)
			}
		}
	}
	return m, place
}

func TestEachDriversTimesPlaceItsPoints(t *testing.T) {
	seconds := func(s float64) any { return float32(s) }
	nanoseconds := func(s float64) any { return uint32(1e9 * s) }
	sinceEpoch := func(s float64) any { return epoch + s }
	for _, c := range []struct {
		driver, field string
		mode          Deskew
		start         float64
		sent          func(seconds float64) any
	}{
		{"Velodyne, stamped at the start", "time:f32", Auto, 0, seconds},
		{"Velodyne, stamped at the end", "time:f32", Auto, -0.1, seconds},
		{"Ouster", "t:u32", Auto, 0, nanoseconds},
		{"Nebula", "time_stamp:u32", Auto, 0, nanoseconds},
		{"Livox", "timestamp:f64", Auto, 0, func(s float64) any { return 1e9 * (epoch + s) }},
		{"Livox, converted", "offset_time:u32", Auto, 0, nanoseconds},
		{"whole nanoseconds since the epoch", "timestamp:u64", Auto, 0, func(s float64) any { return uint64(1e9 * (epoch + s)) }},
		{"Hesai", "timestamp:f64", Auto, 0, sinceEpoch},
		{"RoboSense and LSLidar N10", "timestamp:f64", Auto, -0.1, sinceEpoch},
		{"LSLidar C16", "time:f32", StampAtEnd, -0.1, func(s float64) any { return float32(s + 0.1) }},
		{"a clock of its own", "timestamp:f64", StampAtEnd, -0.1, func(s float64) any { return 3484 + s }},
	} {
		t.Run(c.driver, func(t *testing.T) {
			m, place := timedCloud(t, c.field, c.start, c.sent)
			s := decoded(t, m, deskewing(t, m, c.mode))
			if len(s.Points) != 900 || s.StrayTimes != 0 {
				t.Fatalf("got %d points and %d stray times", len(s.Points), s.StrayTimes)
			}
			for i, p := range s.Points {
				if off := r3.Norm(r3.Sub(tf.Widen(p), place)); off > 0.004 {
					t.Fatalf("point %d is %.4f m off", i, off)
				}
			}
		})
	}
}

func TestNonsenseTimesAreIgnoredWithTheirCause(t *testing.T) {
	cloudWith := func(sent func(float64) any) any { m, _ := timedCloud(t, "time:f64", 0, sent); return m }
	scanWith := func(increment float32) any { m := scanOf(1, 2, 3); m.TimeIncrement = increment; return m }
	for text, m := range map[string]any{
		"runs from 0.1 to 99.9":   cloudWith(func(s float64) any { return 1000 * s }),
		"runs from NaN":           cloudWith(func(float64) any { return math.NaN() }),
		"follows another clock":   cloudWith(func(s float64) any { return 3484 + s }),
		"makes 3 beams take 14 s": scanWith(7),
		"time_increment NaN":      scanWith(nan),
	} {
		if timing, err := TimingOf(m, Auto); err == nil || !strings.Contains(err.Error(), text) || !timing.Instant() {
			t.Errorf("got %+v and %v, want an error with %q", timing, err, text)
		}
		if timing, err := TimingOf(m, None); err != nil || !timing.Instant() {
			t.Errorf("without de-skewing, got %+v and %v", timing, err)
		}
	}
	for _, m := range []any{cloudWith(func(float64) any { return 0.0 }), scanWith(0), new(sensor_msgs.Image), new(sensor_msgs.PointCloud2)} {
		if timing, err := TimingOf(m, Auto); err != nil || !timing.Instant() {
			t.Errorf("a %T without times gave %+v and %v", m, timing, err)
		}
	}
}

func TestAPointWithAStrayTimeStaysAsMeasured(t *testing.T) {
	m, _ := timedCloud(t, "time:f32", 0, func(s float64) any { return float32(s) })
	f := deskewing(t, m, Auto)
	binary.LittleEndian.PutUint32(m.Data[len(m.Data)-8:], math.Float32bits(50))
	if s := decoded(t, m, f); s.StrayTimes != 1 || s.Points[899] != decoded(t, m, usual).Points[899] {
		t.Errorf("got %d stray times, and the point %v", s.StrayTimes, s.Points[899])
	}
}

func TestEachBeamOfAScanIsPlacedAtItsOwnTime(t *testing.T) {
	for _, c := range []struct {
		mode                   Deskew
		increment, first, step float32
	}{{Auto, 0.03, 0, 0.03}, {Auto, -0.03, 0, -0.03}, {StampAtEnd, 0.03, -0.09, 0.03}, {Reversed, 0.03, 0, -0.03}} {
		m := scanOf(1, 2, 3, 4)
		m.TimeIncrement = c.increment
		f := deskewing(t, m, c.mode)
		f.MaxRange = 3
		s, measured := scanned(t, m, f), scanned(t, m, usual).Points
		atStamp, _ := turning(0)
		for i, p := range append(s.Points, s.MaxRangeRays[0]) {
			pose, _ := turning(duration(float64(c.first + float32(i)*c.step)))
			if off := r3.Norm(r3.Sub(atStamp.Apply(tf.Widen(p)), pose.Apply(tf.Widen(measured[i])))); off > 0.001 {
				t.Errorf("%+v: beam %d is %.4f m off", c, i, off)
			}
		}
	}
}

func TestTheRobotsBodyIsNotDeskewed(t *testing.T) {
	m := scanOf(nan, 0.3, 0.3)
	m.TimeIncrement = 0.05
	f := deskewing(t, m, Auto)
	f.Motion.Carry(&r3.Box{Min: r3.Vec{X: -0.21, Y: -0.1}, Max: r3.Vec{X: 0.2, Y: 0.1, Z: 1}}, tf.Transform{Translation: r3.Vec{X: 0.1, Z: 0.5}})
	if got, measured := scanned(t, m, f).Points, scanned(t, m, usual).Points; got[0] == measured[0] || got[1] != measured[1] {
		t.Errorf("%v became %v, but only the second is on the robot", measured, got)
	}
}

func FuzzTiming(f *testing.F) {
	data, _ := binary.Append(nil, binary.LittleEndian, []float32{1, 2, 3, 0, 0, 4, 5, 6, 0.1, 0})
	f.Add(uint32(12), uint8(7), int64(0), uint8(0), data)
	f.Add(uint32(12), uint8(6), int64(epoch), uint8(1), data)
	f.Fuzz(func(t *testing.T, offset uint32, datatype uint8, stamp int64, mode uint8, data []byte) {
		m := shape{fields: xyz, step: 20}.cloud(t, counting(1))
		m.Fields = append(m.Fields, sensor_msgs.PointField{Name: "t", Offset: offset, Datatype: datatype})
		m.Header.Stamp, m.Width, m.Data = time.Unix(stamp, 0), uint32(len(data)/20), data
		timing, err := TimingOf(m, Deskew(mode%4))
		if err != nil || timing.Instant() {
			return
		}
		if timing.First > timing.Last || timing.First < -2*time.Second || timing.Last > 2*time.Second {
			t.Fatalf("got the timing %+v", timing)
		}
		for _, p := range decoded(t, m, deskewing(t, m, Deskew(mode%4))).Points {
			if !(r3.Norm(tf.Widen(p)) < 120) {
				t.Fatalf("got the point %v", p)
			}
		}
	})
}
