package sensor

import (
	"context"
	"sync"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/transport"
)

// Set is all of a node's sources.
type Set struct {
	// Sources are in the order of the configuration's.
	Sources []*Source
	// Updates times the clouds and scans, from their queue into the map.
	Updates monitor.Latencies
}

// Open subscribes to TF and to every source. Messages queue until [Set.Run].
func Open(conn transport.Conn, cfg *config.Live, tracker *frames.Tracker, m Mapper, log *monitor.Log) (*Set, error) {
	if err := followTransforms(conn, tracker, log); err != nil {
		return nil, err
	}
	set, topics := new(Set), []string{}
	for i := range cfg.Get().Sources {
		// Even a source that starts switched off subscribes once, since only that tells its topic's full name.
		source := newSource(NewPipeline(i, cfg, tracker, m), &set.Updates, log)
		if err := source.switchOn(conn, true); err != nil {
			return nil, err
		}
		set.Sources, topics = append(set.Sources, source), append(topics, source.Status().Topic)
	}
	applySwitches := func(c *config.Config) {
		for i, source := range set.Sources {
			if err := source.switchOn(conn, c.Sources[i].Enabled); err != nil {
				log.Error().Msg(err.Error())
			}
		}
	}
	applySwitches(cfg.Get())
	cfg.OnChange(applySwitches)
	return set, cfg.Resolve(topics)
}

// Run maps what arrives until ctx ends.
func (set *Set) Run(ctx context.Context) {
	var running sync.WaitGroup
	for _, source := range set.Sources {
		running.Go(func() { source.run(ctx) })
	}
	running.Wait()
}
