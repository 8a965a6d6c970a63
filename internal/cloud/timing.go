package cloud

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
)

// timeFields are the names that drivers give to a point's time. The name settles neither the
// unit nor the origin, so [cloudTiming] works those out from the values.
//
//	Driver                          Field        Type     Unit  Counted from
//	Velodyne                        time         float32  s     the stamp, up or down
//	LSLidar C16                     time         float32  s     the sweep's start; see [StampAtEnd]
//	Ouster                          t            uint32   ns    the stamp
//	Autoware's Nebula               time_stamp   uint32   ns    the stamp
//	Hesai, RoboSense, LSLidar N10   timestamp    float64  s     the epoch
//	Livox                           timestamp    float64  ns    the epoch
//	Livox's own type, converted     offset_time  uint32   ns    the stamp
var timeFields = []string{"time", "t", "time_stamp", "timestamp", "offset_time"}

// Deskew is a way to read a message's times.
type Deskew int

// The ways after Auto are for drivers that break the convention.
const (
	// Auto takes the times as the message gives them.
	Auto Deskew = iota
	// StampAtEnd moves the times so that the last falls on the stamp.
	StampAtEnd
	// Reversed counts the times backwards from the stamp.
	Reversed
	// None takes every point to have been measured at the stamp.
	None
)

// Timing says when a message's points were measured. The zero value is all at the stamp.
type Timing struct {
	// First and Last bound the sweep, counted from the stamp. In a large cloud they come
	// from a sample, so a few points may lie just outside them.
	First, Last time.Duration

	// A point's time as sent is its beam's number, or this field's value. That less zero,
	// times unit, is seconds from the stamp.
	field      field
	zero, unit float64
}

// Instant reports whether there is nothing to de-skew.
func (t Timing) Instant() bool { return t.First == t.Last }

// TimingOf reads the times of a LaserScan or a PointCloud2 without decoding it.
// Times that make no sense give an error, and the timing of an instant. So does,
// without an error, a message with no times or a broken layout.
func TimingOf(message any, mode Deskew) (t Timing, err error) {
	if mode == None {
		return t, nil
	}
	var first, last float64
	switch m := message.(type) {
	case *sensor_msgs.LaserScan:
		t, last, err = scanTiming(m)
	case *sensor_msgs.PointCloud2:
		t, first, last, err = cloudTiming(m, mode == StampAtEnd)
	}
	if err != nil || first == last {
		return Timing{}, err
	}
	switch {
	case mode == Reversed:
		t.unit = -t.unit
	case mode == StampAtEnd && t.unit > 0:
		t.zero = last
	}
	a, b := duration(t.seconds(first)), duration(t.seconds(last))
	t.First, t.Last = min(a, b), max(a, b)
	return t, nil
}

func (t *Timing) seconds(sent float64) float64 { return (sent - t.zero) * t.unit }

func duration(seconds float64) time.Duration {
	return time.Duration(math.Round(seconds * float64(time.Second)))
}

// scanTiming also returns the last beam's number.
func scanTiming(m *sensor_msgs.LaserScan) (t Timing, last float64, err error) {
	if m.TimeIncrement == 0 || len(m.Ranges) < 2 {
		return t, 0, nil
	}
	t.unit, last = float64(m.TimeIncrement), float64(len(m.Ranges)-1)
	if sweep := math.Abs(t.seconds(last)); !(sweep <= limits.SweepTime.Seconds()) {
		err = fmt.Errorf("time_increment %g makes %d beams take %.3g s, but a sweep takes at most %v",
			m.TimeIncrement, len(m.Ranges), sweep, limits.SweepTime)
	}
	return t, last, err
}

// cloudTiming also returns the least and greatest time as sent.
func cloudTiming(m *sensor_msgs.PointCloud2, anyOrigin bool) (t Timing, first, last float64, err error) {
	r, broken := NewReader(m)
	named := slices.IndexFunc(m.Fields, func(f sensor_msgs.PointField) bool { return slices.Contains(timeFields, f.Name) })
	if broken != nil || named < 0 || r.Len() == 0 {
		return t, 0, 0, nil //nolint:nilerr // Decoding reports a broken layout.
	}
	name := m.Fields[named].Name
	if t.field, err = findField(m, name); err != nil {
		return t, 0, 0, err
	}
	first, last = math.Inf(1), math.Inf(-1)
	for i := range r.sample {
		// A missing return often has no time either.
		if squared := r3.Norm2(r.At(i)); squared > 0 && finite(squared) {
			sent := t.field.read(r.point(i))
			first, last = min(first, sent), max(last, sent)
		}
	}
	if first >= last {
		return t, 0, 0, nil
	}

	// No sweep takes a million seconds, or under a million nanoseconds.
	most := limits.SweepTime.Seconds()
	if t.unit = 1; last-first >= 1e6 || !t.field.isFloat() {
		t.unit = 1e-9
	}
	if !((last-first)*t.unit <= most) {
		return t, 0, 0, fmt.Errorf("the field %s runs from %g to %g, which in neither seconds nor nanoseconds is a sweep of at most %v",
			name, first, last, limits.SweepTime)
	}
	// The times count from the stamp or from the epoch, whichever puts the sweep nearer to the stamp.
	stamp := (float64(m.Header.Stamp.Unix()) + float64(m.Header.Stamp.Nanosecond())/1e9) / t.unit
	middle := (first + last) / 2
	if math.Abs(middle-stamp) < math.Abs(middle) {
		t.zero = stamp
	}
	if off := t.seconds(middle); math.Abs(off) > most && !anyOrigin {
		return t, 0, 0, fmt.Errorf("the field %s puts the sweep %.4g s from its stamp, so it follows another clock", name, off)
	}
	return t, first, last, nil
}
