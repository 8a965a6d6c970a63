package config

import (
	"maps"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func withLidar(more values) values {
	all := values{"sources": []string{"lidar"}, "lidar.topic": "front", "lidar.type": "scan"}
	maps.Copy(all, more)
	return all
}

func TestWhichTopicsAreSubscribedTo(t *testing.T) {
	for want, overrides := range map[string]values{
		"points scan fix":       nil,
		"front points fix":      withLidar(nil),
		"front points rear fix": withLidar(values{"scan_topics": "/front, rear"}),
		"a b fix":               {"sources": "a b", "a.type": "scan", "b.type": "cloud"},
	} {
		var topics []string
		for _, s := range mustNew(t, overrides).Sources {
			topics = append(topics, s.Topic)
		}
		if got := strings.Join(topics, " "); got != want {
			t.Errorf("%v: got %s, want %s", overrides, got, want)
		}
	}
}

func TestASourceFollowsAGlobalSettingUntilItHasItsOwn(t *testing.T) {
	c := mustNew(t, withLidar(values{"max_range": 20, "lidar.min_range": 0.5}))
	for _, step := range []struct {
		changes values
		want    [2]float64
	}{
		{nil, [2]float64{0.5, 20}},
		{values{"min_range": 1, "max_range": 30}, [2]float64{0.5, 30}},
		{values{"lidar.max_range": 5}, [2]float64{0.5, 5}},
		{values{"max_range": 40}, [2]float64{0.5, 5}},
	} {
		next, err := c.With(step.changes)
		if err != nil {
			t.Fatal(err)
		}
		c = next
		if diff := cmp.Diff(step.want, [2]float64{c.Sources[0].MinRange, c.Sources[0].MaxRange}); diff != "" || c.Sources[1].MaxRange != c.MaxRange {
			t.Errorf("after %v: %s", step.changes, diff)
		}
	}
}

func TestWhenASourceIsRequired(t *testing.T) {
	for _, c := range []struct {
		overrides     values
		before, after bool // Its first message.
	}{
		{nil, false, true},
		{values{"lidar.required": true}, true, true},
		{values{"lidar.required": false}, false, false},
		{values{"required_topics": "front"}, true, true},
		{values{"required_topics": "points"}, false, false},
		{values{"required_topics": "points", "lidar.required": true}, true, true},
		{values{"lidar.required": true, "lidar.enabled": false}, false, false},
	} {
		cfg := mustNew(t, withLidar(c.overrides))
		if lidar := &cfg.Sources[0]; cfg.IsRequired(lidar, false) != c.before || cfg.IsRequired(lidar, true) != c.after {
			t.Errorf("%+v", c)
		}
	}
}

func TestABadSourceIsNamed(t *testing.T) {
	for want, overrides := range map[string]values{
		"lidar.type must be set":                {"sources": "lidar"},
		"lidar.type is \"sonar\"":               withLidar(values{"lidar.type": "sonar"}),
		"must be less than lidar.max_range":     withLidar(values{"lidar.max_range": 0.05}),
		"letters, digits and _":                 {"sources": "front/lidar"},
		"also a parameter":                      {"sources": "model", "model.type": "scan"},
		"in both lidar.topic and sonar.topic":   withLidar(values{"sources": "lidar, sonar", "sonar.type": "cloud", "sonar.topic": "front"}),
		"add camera to sources":                 withLidar(values{"camera.topic": "depth"}),
		"no effect: did you mean lidar.marking": withLidar(values{"lidar.markin": false}),
	} {
		_, said, err := New(overrides)
		if err != nil {
			said = append(said, err.Error())
		}
		if !strings.Contains(strings.Join(said, "\n"), want) {
			t.Errorf("%v: got %q, want %q", overrides, said, want)
		}
	}
}
