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
}

func outputs(m *mapper.Mapper, requests *service.Activity, diagnostics *Diagnostics) []output {
	markerRate, gps := func(c *config.Config) float64 { return c.MarkerRate }, trackTopic{m.Track()}
	return []output{
		{topic: "~/map", prototype: new(sensor_msgs.PointCloud2), build: onceFramed(mapMessage), revision: mapRevision,
			rate: func(c *config.Config) float64 { return c.MapRate }},
		{topic: "~/obstacles", prototype: new(sensor_msgs.PointCloud2), build: obstaclesMessage,
			rate: func(c *config.Config) float64 { return c.ObstaclesRate }},
		{topic: "~/grid", prototype: new(nav_msgs.OccupancyGrid), build: onceFramed(gridMessage), revision: gridRevision,
			rate: func(c *config.Config) float64 { return c.GridRate }},
		{topic: "~/tree", prototype: new(visualization_msgs.MarkerArray), build: onceFramed(treeDrawer()), revision: mapRevision,
			rate: markerRate},
		{topic: "~/queries", prototype: new(visualization_msgs.MarkerArray), build: onceFramed(queryDrawer(&requests.Queries)),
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
		publisher, err := conn.Advertise(o.topic, o.prototype, o.revision != nil)
		if err != nil {
			return nil, fmt.Errorf("advertising %s: %w", o.topic, err)
		}
		topics.senders = append(topics.senders, &sender{output: o, publisher: publisher, config: cfg, mapper: m, log: log})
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
