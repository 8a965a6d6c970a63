package mapper

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// SourceStatus says how one source is doing. Ages are in seconds, and +Inf while the map holds nothing of it.
type SourceStatus struct {
	// Required says that the map is stale once Age passes stale_after.
	Required bool
	// Age is that of the source's data. Where several sensors share the topic, it is the oldest one's.
	// A blind camera's messages count, since it is often just close to a wall, but a blind lidar's do not.
	Age float64
	// Frame names that sensor, if the topic has several.
	Frame string
	// Lag is how late the last message was. Blind and NothingInReach are as in [Observation].
	Lag                   time.Duration
	Blind, NothingInReach bool
}

// Source returns the status of the source that has this index in the configuration.
func (s *Snapshot) Source(index int) SourceStatus {
	source := &s.sources[index]
	status := SourceStatus{Required: s.Config.IsRequired(&s.Config.Sources[index], source.hasDelivered), Age: math.Inf(1)}
	for i, sensor := range slices.Backward(source.sensors) {
		age, spokeLast := s.since(sensor.heard), i == len(source.sensors)-1
		if sensor.allRound {
			age = s.since(sensor.saw)
		}
		if !spokeLast && !sensor.isSteady() {
			continue
		}
		if spokeLast || age > status.Age {
			status.Age, status.Lag = age, sensor.lag
			if sensor.isSteady() {
				status.Frame = sensor.frame
			}
		}
		status.Blind, status.NothingInReach = status.Blind || sensor.blind, status.NothingInReach || sensor.nothingInReach
	}
	return status
}

// since returns the seconds since a time, or +Inf if there is none, or no clock to tell by.
func (s *Snapshot) since(t *time.Time) float64 {
	if t == nil || s.Now.ROS.IsZero() {
		return math.Inf(1)
	}
	return max(0, s.Now.Steady.Sub(*t)).Seconds()
}

// FixAge returns the age, in seconds, of the newest good fix of any receiver.
func (s *Snapshot) FixAge() float64 {
	age := math.Inf(1)
	for i := range s.sources {
		if !s.Config.Sources[i].MeasuresRange() {
			age = min(age, s.Source(i).Age)
		}
	}
	return age
}

// markingSensors yields the sensors that can add an obstacle to the map, with the index of their source.
func (s *Snapshot) markingSensors(yield func(int, *sensor) bool) {
	for i, source := range s.sources {
		if settings := &s.Config.Sources[i]; settings.MeasuresRange() && settings.Enabled && settings.Marking {
			for j := range source.sensors {
				if !yield(i, &source.sensors[j]) {
					return
				}
			}
		}
	}
}

// Freshness is how far the map can be trusted to show the present.
type Freshness struct {
	// Age is in seconds. It is that of the oldest required source, or of the last time that any
	// sensor could see, if that is longer ago.
	Age float64
	// StaleInputs are the topics that put it past stale_after.
	StaleInputs []string
	Stale       bool

	reasons []string
}

// Freshness judges the snapshot at the time that it was taken.
func (s *Snapshot) Freshness() Freshness {
	f, staleAfter := Freshness{Age: math.Inf(1)}, s.Config.StaleAfter
	for _, sensor := range s.markingSensors {
		f.Age = min(f.Age, s.since(sensor.saw))
	}
	nobodySees := f.Age > staleAfter
	for i := range s.sources {
		status, settings := s.Source(i), &s.Config.Sources[i]
		if status.Required {
			f.Age = max(f.Age, status.Age)
		}
		if status.Required && status.Age > staleAfter || nobodySees && status.Blind && settings.Enabled {
			f.StaleInputs, f.reasons = append(f.StaleInputs, settings.Resolved), append(f.reasons, status.explain(settings.Resolved, staleAfter))
		}
	}
	if s.inDoubt {
		f.Age, f.reasons = math.Inf(1), append(f.reasons, "the odometry has leapt, and the next scan must show whether it was reset")
	}
	f.Stale = f.Age > staleAfter
	return f
}

func (s SourceStatus) explain(topic string, staleAfter float64) string {
	if s.Frame != "" {
		topic += " (" + s.Frame + ")"
	}
	switch {
	case s.Lag.Seconds() > staleAfter && s.Age-s.Lag.Seconds() <= staleAfter:
		return fmt.Sprintf("%s arrives %.1f s after its stamps", topic, s.Lag.Seconds())
	case s.Blind:
		return topic + " is blind: its last message had no usable return"
	case math.IsInf(s.Age, 1):
		return "waiting for " + topic
	default:
		return fmt.Sprintf("%s silent for %.1f s", topic, s.Age)
	}
}

// Explain says why a stale map is so.
func (f Freshness) Explain() string {
	otherwise := fmt.Sprintf("no sensor that marks has seen anything for %.1f s", f.Age)
	if math.IsInf(f.Age, 1) {
		otherwise = "no cloud or scan has arrived yet from a sensor that marks and is switched on"
	}
	return "the map is stale: " + cmp.Or(strings.Join(f.reasons, ", "), otherwise)
}
