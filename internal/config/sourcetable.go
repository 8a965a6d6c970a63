package config

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/unis/unis/internal/limits"
)

// sourceTypes are those that a named source may have.
var sourceTypes = []string{Cloud, Scan, Depth}

// sourceRows returns the parameters of one named source. A default that names a global
// parameter is only for the manual: [Config.inherit] applies it.
func sourceRows(s *Source) []parameter {
	rows := []parameter{
		{"topic", fixed, topic(&s.Topic, s.Name),
			"The source's topic."},
		{"type", fixed, follows("none", choice(&s.Type, sourceTypes...)),
			"The type of its messages. It must be set."},
		{"enabled", live, flag(&s.Enabled, true),
			"A source that is switched off is neither read nor required."},
		{"required", live, follows("required_topics", flag(&s.Required, false)),
			"The map is stale while this source is silent, even if it never started."},
		{"marking", live, flag(&s.Marking, true),
			"Let its returns add points."},
		{"clearing", live, flag(&s.Clearing, true),
			"Let its beams remove points."},
		{"min_range", live, follows("min_range", number(&s.MinRange, 0, 0, farthest)),
			"Its least range."},
		{"max_range", live, follows("max_range", number(&s.MaxRange, 0, 0.001, math.Inf(1))),
			"Its greatest range."},
		{"inf_is_free", live, follows("inf_is_free", flag(&s.InfIsFree, false)),
			"Let a beam with no return clear."},
		{"stamp_on_receipt", live, follows("stamp_on_receipt", flag(&s.StampOnReceipt, false)),
			"Place its messages by when they arrive."},
		{"deskew", live, follows("deskew", choice(&s.Deskew, deskewModes...)),
			"How to read its points' times."},
		{"sensor_frame", fixed, frame(&s.SensorFrame),
			"Where the beams start, for a cloud that was already moved into another frame."},
	}
	for i := range rows {
		rows[i].name = s.Name + "." + rows[i].name
	}
	return rows
}

// otherDefault stands for a default that is no value of the parameter's own.
type otherDefault string

func follows(other otherDefault, v value) value {
	v.initial = other
	return v
}

func topic(field *string, initial string) value {
	return bind(field, initial, "a topic", func(given any) (string, bool) {
		name, ok := given.(string)
		return name, ok && name != ""
	})
}

var sourceName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]*$`)

// sourceNames also takes names with spaces between them, as costmaps list their sources.
func sourceNames(field *[]string) value {
	v := topics(field)
	v.takes = fmt.Sprintf("a list of up to %d names of letters, digits and _", limits.Inputs)
	setList := v.set
	v.set = func(given any) bool {
		if text, ok := given.(string); ok {
			given = strings.Join(strings.Fields(text), ",")
		}
		return setList(given) && !slices.ContainsFunc(*field, func(name string) bool {
			return !sourceName.MatchString(name) || len(name) > limits.NameBytes
		})
	}
	return v
}

// checkSourceNames refuses the name of a parameter, since ROS 1 cannot hold both model and model/topic.
func (c *Config) checkSourceNames() error {
	for _, name := range c.SourceNames {
		if _, taken := c.find(name); taken || belongsToROS(name) {
			return fmt.Errorf("parameter sources names %s, which is also a parameter: call the source something else", name)
		}
	}
	return nil
}
