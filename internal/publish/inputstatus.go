package publish

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/mapper"
	"github.com/unis/unis/internal/sensor"
)

const (
	// lately is how long a drop keeps an input's status at a warning.
	lately = 5 * time.Second
	// rateReports is over how many reports an input's rate is measured.
	rateReports = 5
)

// readStatistics adds every source's present statistics to the history.
func (d *Diagnostics) readStatistics() {
	now := make([]sensor.Statistics, len(d.Sensors.Sources))
	for i, source := range d.Sensors.Sources {
		now[i] = source.Statistics()
	}
	expired := max(0, len(d.history)-rateReports)
	d.history, d.times = append(d.history[expired:], now), append(d.times[expired:], time.Now())
}

// statistics returns a source's statistics at this report and at the last, and its messages a second of late.
func (d *Diagnostics) statistics(source int) (now, previous sensor.Statistics, rate float64) {
	last := len(d.history) - 1
	if now = d.history[last][source]; last == 0 {
		return now, previous, 0
	}
	return now, d.history[last-1][source], float64(now.Received-d.history[0][source].Received) / d.times[last].Sub(d.times[0]).Seconds()
}

func (d *Diagnostics) inputStatus(m *mapper.Snapshot, source int) status {
	settings, topic, data := &m.Config.Sources[source], d.Sensors.Sources[source].Status(), m.Source(source)
	now, previous, rate := d.statistics(source)

	s := newStatus(d.Conn.Name(), "input "+topic.Topic)
	s.add("publishers", topic.Publishers)
	s.add("received", now.Received)
	s.add("accepted", now.Accepted)
	s.add("rate_hz", rate)
	s.add("age", data.Age)
	s.add("dropped", now.TotalDropped())
	for cause := range sensor.NumDropCauses {
		s.add("dropped_"+cause.String(), now.Dropped[cause])
		if count, reason := now.Dropped[cause], now.Reasons[cause]; count > previous.Dropped[cause] && reason != "" {
			d.Log.WarnThrottled(cause.String()+" "+topic.Topic, "%s: dropped a message (%d so far): %s", topic.Topic, count, reason)
		}
	}
	s.add("last_drop", now.LastDrop)
	if settings.MeasuresRange() {
		s.add("skipped_points", now.SkippedPoints)
		s.add("enabled", settings.Enabled)
		s.add("required", data.Required)
		s.add("lag", data.Lag.Seconds())
	}
	if !settings.Enabled {
		s.Message = "switched off"
		return s
	}

	d.judgeData(&s, topic.Topic, data, m.Config.StaleAfter)
	if time.Since(now.LastDropAt) < lately {
		s.raise(levelWarn, "dropping: "+now.LastDrop)
	}
	switch {
	case topic.Problem != "":
		s.raise(levelWarn, topic.Problem)
		d.Log.WarnThrottled("problem "+topic.Topic, "%s, in %s, cannot be heard: %s", topic.Topic, settings.Parameter, topic.Problem)
	case topic.Publishers > 0 && now.Received == 0:
		s.raise(levelWarn, "it has a publisher, but nothing has arrived")
		d.warnUnlessStarting("mute "+topic.Topic, topic.Topic+" has a publisher, but nothing has arrived: check that the sensor runs and is reachable")
	case topic.Publishers == 0 && s.Level == levelOK:
		s.Message = "no publisher"
	}
	return s
}

func (d *Diagnostics) judgeData(s *status, topic string, data mapper.SourceStatus, staleAfter float64) {
	level, problem := levelWarn, ""
	switch {
	case data.Lag.Seconds() > staleAfter:
		problem = fmt.Sprintf("its messages arrive %.1f s after their stamps: find the delay, synchronise the clocks, or set stamp_on_receipt", data.Lag.Seconds())
	case data.Blind:
		problem = "blind: its last message had no usable return, so the sensor may be covered, too close to something, or broken"
	case data.NothingInReach:
		problem = "no beam of its last message returned: that can be true outdoors, but the sensor may also be faulty"
	}
	if problem != "" {
		d.Log.WarnThrottled("data "+topic, "%s: %s", topic, problem)
	}
	if data.Required && data.Age > staleAfter {
		level, problem = levelError, "required, but "+cmp.Or(problem, "silent")
	}
	if problem != "" {
		s.raise(level, problem)
	}
}

// warnOfWrongTopics says what to do when no sensor has a publisher. One idle topic among
// others is named only if the user chose it, and only once, since a sensor may be optional.
func (d *Diagnostics) warnOfWrongTopics(cfg *config.Config) {
	var idle []config.Source
	var parameters []string
	heardSensor := false
	for i, settings := range cfg.Sources {
		source := d.Sensors.Sources[i]
		if !settings.Enabled {
			continue
		}
		if topic := source.Status(); topic.Publishers == 0 && topic.Problem == "" && source.Statistics().Received == 0 {
			if idle = append(idle, settings); settings.MeasuresRange() {
				parameters = append(parameters, settings.Parameter)
			}
		} else if settings.MeasuresRange() {
			heardSensor = true
		}
	}
	if topics := cfg.RangeTopics(); len(topics) > 0 && !heardSensor {
		d.warnUnlessStarting("no sensor", fmt.Sprintf("nobody publishes %s: set %s to your sensor's topic",
			strings.Join(topics, " or "), strings.Join(slices.Compact(parameters), " or ")))
		return
	}
	if d.namedIdle || time.Now().Before(d.QuietUntil) {
		return
	}
	d.namedIdle = true
	for _, settings := range idle {
		if settings.Chosen {
			d.Log.Warn().Msgf("nobody publishes %s yet: start that sensor, or correct %s", settings.Resolved, settings.Parameter)
		}
	}
}
