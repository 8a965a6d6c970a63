package node

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/unis/unis/internal/node/config"
)

const (
	// settling is how long after the start silence is normal, since discovery takes time.
	settling = 5 * time.Second
	// lately is how long a drop keeps an input's status at a warning.
	lately = 5 * time.Second
	// checkups is over how many reports an input's rate is measured.
	checkups = 5
)

// checkup is an input's account at one report.
type checkup struct {
	account
	at time.Time
}

func (d *doctor) inputStatus(cfg *config.Config, in *input, isSensor bool) status {
	now, topic := checkup{in.tally.read(), time.Now()}, in.subscription.Status()
	previous, rate := d.remember(in, now)
	age := now.age(d.clock.now())

	s := d.newStatus("input " + in.topic)
	s.add("publishers", topic.Publishers)
	s.add("received", now.received)
	s.add("accepted", now.accepted)
	s.add("rate_hz", rate)
	s.add("age", age)
	s.add("dropped", now.totalDropped())
	for cause, name := range dropCauseNames {
		s.add("dropped_"+name, now.dropped[cause])
	}
	s.add("last_drop", now.lastDrop)
	if isSensor {
		s.add("skipped_points", now.skippedPoints)
	}

	if isSensor && in.isRequired(cfg, &now.account) && age > cfg.StaleAfter {
		s.raise(levelError, "required, but silent")
	}
	if now.at.Sub(now.lastDropAt) < lately {
		s.raise(levelWarn, "dropping: "+now.lastDrop)
	}
	switch {
	case topic.Problem != "":
		s.raise(levelWarn, topic.Problem)
		d.warnings.warn("problem "+in.topic, "%s, in %s, cannot be heard: %s", in.topic, in.parameter, topic.Problem)
	case topic.Publishers > 0 && now.received == 0:
		s.raise(levelWarn, "it has a publisher, but nothing has arrived")
		d.warnAfterSettling("mute "+in.topic, in.topic+" has a publisher, but nothing has arrived: check that the sensor runs and is reachable")
	case topic.Publishers == 0 && s.Level == levelOK:
		s.Message = "no publisher"
	}
	d.warnOfDrops(in, &now.account, &previous)
	return s
}

// remember returns the input's previous account, and its messages a second of late.
func (d *doctor) remember(in *input, now checkup) (previous account, rate float64) {
	history := d.history[in]
	if len(history) > 0 {
		previous = history[len(history)-1].account
		rate = float64(now.received-history[0].received) / now.at.Sub(history[0].at).Seconds()
	}
	d.history[in] = append(history[max(0, len(history)-checkups+1):], now)
	return previous, rate
}

func (d *doctor) warnOfDrops(in *input, now, previous *account) {
	for cause, name := range dropCauseNames {
		if count, reason := now.dropped[cause], now.reasons[cause]; count > previous.dropped[cause] && reason != "" {
			d.warnings.warn(name+" "+in.topic, "%s: dropped a message (%d so far): %s", in.topic, count, reason)
		}
	}
}

// warnOfWrongTopics says what to do when no sensor has a publisher. One idle topic among
// others is named only if the user chose it, and only once, since a sensor may be optional.
func (d *doctor) warnOfWrongTopics() {
	if len(d.sensors) > 0 && !slices.ContainsFunc(d.sensors, (*input).hasHadPublisher) {
		d.warnAfterSettling("no sensor", fmt.Sprintf("nobody publishes %s: set cloud_topics or scan_topics to your sensor's topic",
			strings.Join(topicsOf(d.sensors), " or ")))
		return
	}
	if d.namedIdle || time.Since(d.started) < settling {
		return
	}
	d.namedIdle = true
	for _, in := range slices.Concat(d.sensors, d.receivers) {
		if in.chosen && !in.hasHadPublisher() {
			d.log.Warn().Msgf("nobody publishes %s yet: start that sensor, or correct %s", in.topic, in.parameter)
		}
	}
}

func (in *input) hasHadPublisher() bool {
	topic := in.subscription.Status()
	return topic.Publishers > 0 || topic.Problem != "" || in.tally.read().received > 0
}

func (d *doctor) warnAfterSettling(key, text string) {
	if time.Since(d.started) >= settling {
		d.warnings.warn(key, "%s", text)
	}
}
