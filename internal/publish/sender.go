package publish

import (
	"context"
	"time"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/mapper"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/transport"
)

const (
	// refresh is how often an unchanged latched message is sent again to listeners. A
	// late rviz has no transform as old as the first one's stamp.
	refresh = 5 * time.Second
	// idleShare is the inverse of the share of a core that a latched topic may use, to stay
	// current for a late subscriber, while nobody listens.
	idleShare = 500
	// longestIdle is the most that such a topic lags.
	longestIdle = 10 * time.Second
	// longestNap bounds how long a change of rate takes to show.
	longestNap = 250 * time.Millisecond
)

// sender decides when an output is sent. It remembers what it sent last.
type sender struct {
	output
	publisher, companionPublisher transport.Publisher

	config *config.Live
	mapper *mapper.Mapper
	log    *monitor.Log

	sentRevision any
	sentConfig   *config.Config
	sentAt       time.Time
	cost         time.Duration
}

func (s *sender) run(ctx context.Context) {
	var last time.Time
	for nap := time.Duration(0); monitor.Sleep(ctx, nap); {
		rate := s.rate(s.config.Get())
		if nap = longestNap; rate == 0 {
			continue
		}
		period := config.Duration(1 / rate)
		if time.Since(last) >= period {
			last = time.Now()
			if err := s.log.Safely(s.topic, s.sendIfWanted); err != nil {
				s.log.WarnThrottled("publish "+s.topic, "cannot publish %s: %v", s.topic, err)
			}
		}
		nap = min(nap, period-time.Since(last))
	}
}

func (s *sender) sendIfWanted() error {
	snapshot := s.mapper.Snapshot()
	defer snapshot.Release()
	var revision any
	if s.revision != nil {
		revision = s.revision(&snapshot)
	}
	changed := revision != s.sentRevision || snapshot.Config != s.sentConfig
	withCompanion := s.companion != nil && s.companionPublisher.Listened()
	if !s.wanted(changed, withCompanion || s.publisher.Listened(), time.Since(s.sentAt)) {
		return nil
	}
	began := time.Now()
	if msg := s.build(&snapshot); msg != nil {
		if err := s.publisher.Publish(msg); err != nil {
			return err
		}
		if withCompanion {
			if err := s.companionPublisher.Publish(s.companion.build(&snapshot)); err != nil {
				return err
			}
		}
	}
	s.sentRevision, s.sentConfig, s.sentAt, s.cost = revision, snapshot.Config, time.Now(), time.Since(began)
	return nil
}

func (s *sender) wanted(changed, listened bool, sinceSent time.Duration) bool {
	switch {
	case s.revision == nil:
		return listened || s.always
	case listened:
		return changed || sinceSent >= refresh
	default:
		return changed && sinceSent >= min(idleShare*s.cost, longestIdle)
	}
}
