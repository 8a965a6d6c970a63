package config

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

type values = map[string]any

var butSources = cmpopts.IgnoreFields(Config{}, "Sources", "resolved", "given")

func mustNew(t *testing.T, overrides values) *Config {
	t.Helper()
	c, warnings, err := New(overrides)
	if err != nil || len(warnings) > 0 {
		t.Fatalf("New(%v): %v, %v", overrides, warnings, err)
	}
	return c
}

func TestEveryDefaultIsAllowedAndSurvivesARoundTrip(t *testing.T) {
	for _, p := range new(Config).parameters() {
		if err := p.assign(p.initial); err != nil {
			t.Error(err)
		}
	}
	defaults, described := mustNew(t, nil), values{}
	for _, p := range defaults.Describe() {
		described[p.Name] = p.Value
	}
	if diff := cmp.Diff(defaults, mustNew(t, described), butSources); diff != "" {
		t.Error(diff)
	}
}

func TestValuesAreReadAsPeopleWriteThem(t *testing.T) {
	t.Setenv("ROS_HOME", "/var/ros")
	got := mustNew(t, values{
		"max_range": int64(5), "max_points": "1e6", "max_results": 50.0, "min_height": "-.inf", "max_height": "1.5",
		"cloud_topics": "a, b,a", "scan_topics": []string{""}, "fix_topics": "[gps/fix]", "map_frame": "/odom",
		"self_box": []int64{-1, -1, 0, 1, 1, 1}, "datum": []float64{}, "inf_is_free": "True", "use_sim_time": true,
	})
	want := *mustNew(t, nil)
	want.MaxRange, want.MaxPoints, want.MaxResults, want.MaxHeight = 5, 1_000_000, 50, 1.5
	want.CloudTopics, want.ScanTopics, want.FixTopics = []string{"a", "b"}, []string{}, []string{"gps/fix"}
	want.MapFrame, want.SelfBox, want.InfIsFree = "odom", []float64{-1, -1, 0, 1, 1, 1}, true
	want.MapDir = "/var/ros/unis"
	if diff := cmp.Diff(&want, got, butSources); diff != "" {
		t.Error(diff)
	}
}

func TestABadValueIsNamedWithWhatIsAllowed(t *testing.T) {
	for _, c := range []struct {
		name  string
		value any
		want  string
	}{
		{"max_age", -1.0, "from 0 to"},
		{"max_age", math.NaN(), "from 0 to"},
		{"max_age", true, "a number"},
		{"voxel_size", 1e-9, "0, or a number from 0.001"},
		{"max_points", 2.5, "an integer"},
		{"max_points", int64(0), "from 1 to"},
		{"strategy", "fastest", "one of auto, "},
		{"inf_is_free", "maybe", "true or false"},
		{"min_range", 200.0, "less than max_range"},
		{"self_box", []float64{1, 2, 3}, "6 numbers"},
		{"self_box", []float64{-1, 1, -1, 1, 0, 1}, "least x, y, z"},
		{"datum", []float64{91, 0}, "latitude"},
		{"grid_resolution", 0.001, "limit is 2000"},
		{"cloud_topics", []string{"scan"}, "only one type"},
		{"cloud_topics", []int64{1}, "topics"},
		{"load_at_start", "../x.unis", "without a folder"},
		{"autosave_name", "", "file name"},
		{"autosave_name", "x.PCD", "cannot be loaded"},
		{"map_dir", "", "a path"},
	} {
		_, _, err := New(values{c.name: c.value})
		if err == nil || !strings.Contains(err.Error(), c.name) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s = %v: got %v, want %q", c.name, c.value, err, c.want)
		}
	}
}

func TestAnUnknownNameSuggestsTheNearest(t *testing.T) {
	for typed, meant := range map[string]string{
		"voxel_sise": "voxel_size", "voxel": "voxel_size", "cloud_topic": "cloud_topics", "MaxRange": "max_range",
	} {
		_, warnings, err := New(values{typed: 1.0})
		if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], typed) || !strings.Contains(warnings[0], "mean "+meant) {
			t.Errorf("%s: got %v, %v", typed, warnings, err)
		}
	}
}

func TestChangesApplyTogetherOrNotAtAll(t *testing.T) {
	before := mustNew(t, nil)
	after, err := before.With(values{"min_range": 150.0, "max_range": 200.0})
	if err != nil || after.MinRange != 150 || after.MaxRange != 200 {
		t.Errorf("got %+v, %v", after, err)
	}
	for want, changes := range map[string]values{
		"cannot change": {"max_age": 5.0, "voxel_size": 0.1},
		"less than":     {"min_range": 150.0},
		"did you mean":  {"max_aeg": 5.0},
	} {
		if _, err := before.With(changes); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", changes, err, want)
		}
	}
	if diff := cmp.Diff(mustNew(t, nil), before, cmp.AllowUnexported(Config{})); diff != "" {
		t.Errorf("With changed its receiver:\n%s", diff)
	}
}
