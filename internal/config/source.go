package config

import (
	"fmt"
	"slices"
)

// The types of source.
const (
	Cloud = "cloud"
	Scan  = "scan"
	Fix   = "fix"
)

// Source is one subscribed topic.
type Source struct {
	Type string
	// Topic is as the user wrote it, and Resolved is its full name once that is known.
	Topic, Resolved string
	// Parameter is the one that names the topic, and Chosen says that the user set it.
	Parameter string
	Chosen    bool
}

// MeasuresRange reports whether the source feeds the points of the map, rather than its fixes.
func (s *Source) MeasuresRange() bool { return s.Type != Fix }

func (s *Source) isTopic(name string) bool {
	return name == s.Topic || name == s.Resolved || "/"+name == s.Resolved
}

func (c *Config) listedSources(overrides map[string]any) (sources []Source) {
	for _, list := range []struct {
		kind   string
		topics []string
	}{{Cloud, c.CloudTopics}, {Scan, c.ScanTopics}, {Fix, c.FixTopics}} {
		parameter := list.kind + "_topics"
		_, chosen := overrides[parameter]
		for _, topic := range list.topics {
			sources = append(sources, Source{Type: list.kind, Topic: topic, Parameter: parameter, Chosen: chosen})
		}
	}
	return sources
}

// IsRequired reports whether the map is stale without a source, given whether that has ever delivered.
func (c *Config) IsRequired(s *Source, hasDelivered bool) bool {
	if len(c.RequiredTopics) == 0 {
		return hasDelivered && s.MeasuresRange()
	}
	return slices.ContainsFunc(c.RequiredTopics, s.isTopic)
}

// RangeTopics returns the full names of the topics that feed the points of the map.
func (c *Config) RangeTopics() []string { return c.topics(true) }

// ReceiverTopics returns the full names of the topics that feed its fixes.
func (c *Config) ReceiverTopics() []string { return c.topics(false) }

func (c *Config) topics(measureRange bool) []string {
	names := []string{}
	for _, s := range c.Sources {
		if s.MeasuresRange() == measureRange {
			names = append(names, s.Resolved)
		}
	}
	return names
}

// checkRequiredTopics waits for the full names, since a topic may be required by either name.
func (c *Config) checkRequiredTopics() error {
	if !c.resolved {
		return nil
	}
	for _, topic := range c.RequiredTopics {
		if !slices.ContainsFunc(c.Sources, func(s Source) bool { return s.MeasuresRange() && s.isTopic(topic) }) {
			return fmt.Errorf("parameter required_topics names %q, but takes only the cloud and scan topics %v", topic, c.RangeTopics())
		}
	}
	return nil
}
