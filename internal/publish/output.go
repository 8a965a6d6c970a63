package publish

import (
	"context"
	"fmt"
	"sync"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/diagnostic_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/visualization_msgs"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/mapper"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/service"
	"github.com/unis/unis/internal/transport"
)

// output is one published topic.
type output struct {
	topic     string
	prototype any
	rate      func(*config.Config) float64
	build     func(*mapper.Snapshot) any // It returns nil when there is nothing to say.
	// revision returns a comparable value that changes when the message would. Only a
	// latched topic has one.
	revision func(*mapper.Snapshot) any
	always   bool // It is built even while nobody listens.
	// companion, if set, is sent with each message, and a listener to either counts for both.
	companion *companion
}

// companion is a topic whose messages follow from another's.
type companion struct {
	topic     string
	prototype any
	build     func(s *mapper.Snapshot) any
}

func outputs(m *mapper.Mapper, requests *service.Activity, diagnostics *Diagnostics) []output {
	markerRate, gps := func(c *config.Config) float64 { return c.MarkerRate }, trackTopic{m.Track()}
	return []output{
		{topic: "~/map", prototype: new(sensor_msgs.PointCloud2), build: onceFramed(mapMessage), revision: mapRevision,
			rate: func(c *config.Config) float64 { return c.MapRate }},
		{topic: "~/floor", prototype: new(sensor_msgs.PointCloud2), build: onceFramed(floorMessage), revision: mapRevision,
			rate: func(c *config.Config) float64 { return c.MapRate }},
		{topic: "~/obstacles", prototype: new(sensor_msgs.PointCloud2), build: obstaclesMessage,
			rate:      func(c *config.Config) float64 { return c.ObstaclesRate },
			companion: &companion{"~/clearing_scan", new(sensor_msgs.LaserScan), clearingScanMessage}},
		{topic: "~/grid", prototype: new(nav_msgs.OccupancyGrid), build: onceFramed(gridMessage), revision: gridRevision,
			rate: func(c *config.Config) float64 { return c.GridRate }},
		{topic: "~/tree", prototype: new(visualization_msgs.MarkerArray), build: onceFramed(treeDrawer()), revision: mapRevision,
			rate: markerRate},
		{topic: "~/queries", prototype: new(visualization_msgs.MarkerArray), build: onceFramed(queryDrawer(&requests.Queries)),
			rate: markerRate},
		{topic: "~/checked_path", prototype: new(visualization_msgs.MarkerArray), build: onceFramed(pathDrawer(requests)),
			rate: markerRate},
		{topic: "~/track", prototype: new(nav_msgs.Path), build: gps.message, revision: gps.revision,
			rate: markerRate},
		{topic: "/diagnostics", prototype: new(diagnostic_msgs.DiagnosticArray), always: true,
			build: func(*mapper.Snapshot) any { return diagnostics.Report() },
			rate:  func(*config.Config) float64 { return 1 }},
	}
}

// Topics is everything that a node publishes.
type Topics struct{ senders []*sender }

// Open advertises every topic. Nothing is sent until [Topics.Run].
func Open(
	conn transport.Conn, cfg *config.Live, m *mapper.Mapper, requests *service.Activity, diagnostics *Diagnostics, log *monitor.Log,
) (*Topics, error) {
	topics := new(Topics)
	for _, o := range outputs(m, requests, diagnostics) {
		s := &sender{output: o, config: cfg, mapper: m, log: log}
		var err error
		if s.publisher, err = conn.Advertise(o.topic, o.prototype, o.revision != nil); err != nil {
			return nil, fmt.Errorf("advertising %s: %w", o.topic, err)
		}
		if c := o.companion; c != nil {
			if s.companionPublisher, err = conn.Advertise(c.topic, c.prototype, false); err != nil {
				return nil, fmt.Errorf("advertising %s: %w", c.topic, err)
			}
		}
		topics.senders = append(topics.senders, s)
	}
	return topics, nil
}

// Run sends each topic at its rate until ctx ends.
func (t *Topics) Run(ctx context.Context) {
	var running sync.WaitGroup
	for _, s := range t.senders {
		running.Go(func() { s.run(ctx) })
	}
	running.Wait()
}
