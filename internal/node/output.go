package node

import (
	"context"
	"fmt"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/diagnostic_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/visualization_msgs"

	"github.com/unis/unis/internal/node/config"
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

// output is one published topic.
type output struct {
	topic     string
	prototype any
	rate      func(*config.Config) float64
	build     func(*config.Config) any // It returns nil when there is nothing to say.
	// revision returns a comparable value that changes when the message would. Only a
	// latched topic has one.
	revision func() any
	always   bool // It is built even while nobody listens.
}

func (n *node) outputs(nodeName string) []output {
	markerRate := func(c *config.Config) float64 { return c.MarkerRate }
	return []output{
		{topic: "~/map", prototype: new(sensor_msgs.PointCloud2), build: n.mapMessage, revision: n.mapRevision,
			rate: func(c *config.Config) float64 { return c.MapRate }},
		{topic: "~/obstacles", prototype: new(sensor_msgs.PointCloud2), build: n.obstaclesMessage,
			rate: func(c *config.Config) float64 { return c.ObstaclesRate }},
		{topic: "~/grid", prototype: new(nav_msgs.OccupancyGrid), build: n.gridMessage, revision: n.gridRevision,
			rate: func(c *config.Config) float64 { return c.GridRate }},
		{topic: "~/tree", prototype: new(visualization_msgs.MarkerArray), build: n.treeDrawer(), revision: n.mapRevision,
			rate: markerRate},
		{topic: "~/queries", prototype: new(visualization_msgs.MarkerArray), build: n.queriesMessage,
			rate: markerRate},
		{topic: "~/track", prototype: new(nav_msgs.Path), build: n.trackMessage, revision: n.trackRevision,
			rate: markerRate},
		{topic: "/diagnostics", prototype: new(diagnostic_msgs.DiagnosticArray), build: n.newDoctor(nodeName).report, always: true,
			rate: func(*config.Config) float64 { return 1 }},
	}
}

// openOutputs advertises every topic, and returns the task that publishes each.
func (n *node) openOutputs(conn transport.Conn) (tasks []task, err error) {
	for _, o := range n.outputs(conn.Name()) {
		publisher, err := conn.Advertise(o.topic, o.prototype, o.revision != nil)
		if err != nil {
			return nil, fmt.Errorf("advertising %s: %w", o.topic, err)
		}
		s := &sender{output: o, publisher: publisher}
		tasks = append(tasks, func(ctx context.Context) { n.publish(ctx, s) })
	}
	return tasks, nil
}

// publish sends a topic at its rate until ctx ends.
func (n *node) publish(ctx context.Context, s *sender) {
	var last time.Time
	for nap := time.Duration(0); sleep(ctx, nap); {
		cfg := n.config.Load()
		nap = longestNap
		if s.rate(cfg) == 0 {
			continue
		}
		period := seconds(1 / s.rate(cfg))
		if time.Since(last) >= period {
			last = time.Now()
			if err := n.safely(s.topic, func() error { return s.sendIfWanted(cfg) }); err != nil {
				n.warnings.warn("publish "+s.topic, "cannot publish %s: %v", s.topic, err)
			}
		}
		nap = min(nap, period-time.Since(last))
	}
}

// sender is an output with the memory of what it sent last.
type sender struct {
	output
	publisher    transport.Publisher
	sentRevision any
	sentConfig   *config.Config
	sentAt       time.Time
	cost         time.Duration
}

func (s *sender) sendIfWanted(cfg *config.Config) error {
	var revision any
	if s.revision != nil {
		revision = s.revision()
	}
	changed := revision != s.sentRevision || cfg != s.sentConfig
	if !s.wanted(changed, s.publisher.Listened(), time.Since(s.sentAt)) {
		return nil
	}
	began := time.Now()
	if msg := s.build(cfg); msg != nil {
		if err := s.publisher.Publish(msg); err != nil {
			return err
		}
	}
	s.sentRevision, s.sentConfig, s.sentAt, s.cost = revision, cfg, time.Now(), time.Since(began)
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
