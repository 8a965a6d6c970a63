package config

import (
	"fmt"
	"slices"
	"strings"
)

// The types of source.
const (
	Cloud = "cloud"
	Scan  = "scan"
	Depth = "depth"
	Fix   = "fix"
)

// The values of deskew, beside [Auto].
const (
	StampAtEnd = "stamp_at_end"
	Reversed   = "reversed"
	NoDeskew   = "none"
)

var deskewModes = []string{Auto, StampAtEnd, Reversed, NoDeskew}

// Source is one subscribed topic with the settings in force for it. The table describes each.
type Source struct {
	// Name is the source's in the parameter sources. One from a list such as cloud_topics has none.
	Name, Type string
	// Topic is as the user wrote it, and Resolved is its full name once that is known.
	Topic, Resolved string
	// Parameter is the one that names the topic, and Chosen says that the user set it.
	Parameter string
	Chosen    bool

	Enabled, Required         bool
	Marking, Clearing         bool
	MinRange, MaxRange        float64
	InfIsFree, StampOnReceipt bool
	SensorFrame, Deskew       string
}

// MeasuresRange reports whether the source feeds the points of the map, rather than its fixes.
func (s *Source) MeasuresRange() bool { return s.Type != Fix }

func (s *Source) isTopic(name string) bool {
	return name == s.Topic || name == s.Resolved || "/"+name == s.Resolved
}

// topicList is a parameter such as cloud_topics.
type topicList struct {
	kind   string
	topics *[]string
}

func (c *Config) topicLists() []topicList {
	return []topicList{{Cloud, &c.CloudTopics}, {Scan, &c.ScanTopics}, {Depth, &c.DepthTopics}, {Fix, &c.FixTopics}}
}

// addNamedSources makes room for the settings of each name in sources.
func (c *Config) addNamedSources() {
	for _, name := range c.SourceNames {
		c.Sources = append(c.Sources, Source{Name: name, Parameter: name + ".topic", Chosen: true})
	}
}

// addListedSources adds the topics of lists such as cloud_topics. A named source takes over a
// topic that is also in a list, and takes the place of a default list of its type.
func (c *Config) addListedSources() {
	named := c.Sources
	for _, list := range c.topicLists() {
		parameter := list.kind + "_topics"
		if !c.given[parameter] && slices.ContainsFunc(named, func(s Source) bool { return s.Type == list.kind }) {
			*list.topics = []string{}
		}
		for _, topic := range *list.topics {
			if !slices.ContainsFunc(named, func(s Source) bool { return sameTopic(s.Topic, topic) }) {
				c.Sources = append(c.Sources, Source{
					Type: list.kind, Topic: topic, Parameter: parameter, Chosen: c.given[parameter],
					Enabled: true, Marking: true, Clearing: true,
				})
			}
		}
	}
}

// sameTopic is right outside a namespace. Inside one, scan and /scan are more likely a slip than two sensors.
func sameTopic(a, b string) bool { return strings.TrimPrefix(a, "/") == strings.TrimPrefix(b, "/") }

// inherit gives every source the global value of each setting that it has none of its own for.
func (c *Config) inherit() {
	for i := range c.Sources {
		s := &c.Sources[i]
		inherit(c, s, "min_range", &s.MinRange, c.MinRange)
		inherit(c, s, "max_range", &s.MaxRange, c.MaxRange)
		inherit(c, s, "inf_is_free", &s.InfIsFree, c.InfIsFree)
		inherit(c, s, "stamp_on_receipt", &s.StampOnReceipt, c.StampOnReceipt)
		inherit(c, s, "deskew", &s.Deskew, c.Deskew)
		inherit(c, s, "required", &s.Required, len(c.RequiredTopics) == 0 || slices.ContainsFunc(c.RequiredTopics, s.isTopic))
	}
}

func inherit[T any](c *Config, s *Source, setting string, field *T, global T) {
	if !c.hasOwn(s, setting) {
		*field = global
	}
}

func (c *Config) hasOwn(s *Source, setting string) bool { return c.given[s.Name+"."+setting] }

// IsRequired reports whether the map is stale without a source. One that no parameter says
// anything about is required once it has delivered.
func (c *Config) IsRequired(s *Source, hasDelivered bool) bool {
	return s.Enabled && s.Required && s.MeasuresRange() && (hasDelivered || len(c.RequiredTopics) > 0 || c.hasOwn(s, "required"))
}

// RangeTopics returns the full names of the enabled topics that feed the points of the map.
func (c *Config) RangeTopics() []string {
	return c.topics(func(s *Source) bool { return s.MeasuresRange() && s.Enabled })
}

// ReceiverTopics returns the full names of the topics that feed its fixes.
func (c *Config) ReceiverTopics() []string {
	return c.topics(func(s *Source) bool { return !s.MeasuresRange() })
}

func (c *Config) topics(wanted func(*Source) bool) []string {
	names := []string{}
	for _, s := range c.Sources {
		if wanted(&s) {
			names = append(names, s.Resolved)
		}
	}
	return names
}

func (c *Config) checkSources() error {
	for i, s := range c.Sources {
		if s.Type == "" {
			return fmt.Errorf("parameter sources names %s, so %[1]s.type must be set: it takes one of %s", s.Name, strings.Join(sourceTypes, ", "))
		}
		if s.SensorFrame != "" && s.Type != Cloud {
			return fmt.Errorf("parameter %s.sensor_frame is only for clouds: the beams of a %s source start at its own frame's origin", s.Name, s.Type)
		}
		if err := ordered(s.Name+".min_range", s.MinRange, s.Name+".max_range", s.MaxRange); err != nil {
			return err
		}
		if j := slices.IndexFunc(c.Sources[:i], func(earlier Source) bool { return earlier.Topic == s.Topic }); j >= 0 {
			return fmt.Errorf(`topic %q is in both %s and %s, but can have only one type and one set of settings (an empty list is [""])`,
				s.Topic, c.Sources[j].Parameter, s.Parameter)
		}
	}
	return nil
}

// checkRequiredTopics waits for the full names, since a topic may be required by either name.
func (c *Config) checkRequiredTopics() error {
	for _, topic := range c.RequiredTopics {
		if c.resolved && !slices.ContainsFunc(c.Sources, func(s Source) bool { return s.MeasuresRange() && s.isTopic(topic) }) {
			return fmt.Errorf("parameter required_topics names %q, but takes only the sensors' topics %v", topic, c.topics((*Source).MeasuresRange))
		}
	}
	return nil
}
