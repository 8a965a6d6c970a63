//go:build ros2 && cgo

package ros2

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/unis/unis/internal/transport"
)

func TestOverridesOfEveryType(t *testing.T) {
	file := filepath.Join(t.TempDir(), "my parameters.yaml")
	check(t, os.WriteFile(file, []byte(`
/*/probe:
  ros__parameters:
    flag: true
    count: 1
    floor: -.inf
    name: "7"
    flags: [true, false]
    counts: [1, 2]
    box: [0.5, 1.0]
    topics: [a, b]
    none: []
    lidar: {topic: scan, max_range: 4.0}
another:
  ros__parameters:
    foreign: 1
`), 0o644))
	want := map[string]any{
		"flag": true, "count": int64(2), "floor": math.Inf(-1), "name": "7", "flags": []bool{true, false},
		"counts": []int64{1, 2}, "box": []float64{0.5, 1}, "topics": []string{"a", "b"}, "none": []string{},
		"lidar.topic": "scan", "lidar.max_range": 5.0,
	}
	if diff := cmp.Diff(want, join(t, "--params-file", file, "-p", "count:=2", "-p", "lidar.max_range:=5.0").Overrides()); diff != "" {
		t.Error(diff)
	}
}

func TestMatchesNode(t *testing.T) {
	for heading, want := range map[string]bool{
		"/**": true, "**": true, "/a/b/unis": true, "a/b/unis": true, "/**/unis": true, "/*/*/unis": true, "/a/**/b/*": true,
		"unis": false, "/*": false, "/*/unis": false, "/a/b": false, "/a/b/uni.": false, "/**/nis": false,
	} {
		if got := matchesNode(heading, "/a/b/unis"); got != want {
			t.Errorf("%s matches /a/b/unis: %v, want %v", heading, got, want)
		}
	}
}

func TestAFileIsStrayUnlessItNamesTheNode(t *testing.T) {
	for headings, want := range map[string]string{
		"/**": "", "**": "", "amcl /a/unis": "", "amcl /**/unis": "", "unis": "unis", "/** unis amcl": "unis amcl",
	} {
		if got := strings.Join(strayHeadings(strings.Fields(headings), "/a/unis"), " "); got != want {
			t.Errorf("of %q, %q are stray, want %q", headings, got, want)
		}
	}
}

func TestValuesTakeTheDeclaredType(t *testing.T) {
	for _, test := range []struct{ given, declared, want any }{
		{"a", "", "a"},
		{int64(5), 0.1, 5.0},
		{2e6, int64(1), int64(2_000_000)},
		{[]int64{1, 2}, []float64{}, []float64{1, 2}},
		{[]bool{}, []float64{}, []float64(nil)},
		{2.5, int64(1), nil},
		{math.NaN(), int64(1), nil},
		{"5", 0.1, nil},
		{[]string{"a"}, []float64{}, nil},
		{nil, true, nil},
	} {
		got, err := wrap(test.given).as(wrap(test.declared).Type)
		if !cmp.Equal(got, test.want) || (err != nil) != (test.want == nil) {
			t.Errorf("%#v as %T gave %#v, %v; want %#v", test.given, test.declared, got, err, test.want)
		}
	}
	if _, err := (parameterValue{Type: 200}).as(typeBool); err == nil {
		t.Error("a value of an unknown type was accepted")
	}
}

func TestNestedNamesAreListedByPrefixAndDepth(t *testing.T) {
	p := &parameters{declared: map[string]transport.Parameter{"age": {}, "lidar.topic": {}, "lidar.box.side": {}, "lidar2.topic": {}}}
	for want, request := range map[string]listRequest{
		"{[age lidar.box.side lidar.topic lidar2.topic] [lidar.box lidar lidar2]}": {},
		"{[age] []}": {Depth: 1},
		"{[lidar.box.side lidar.topic] [lidar.box lidar]}": {Prefixes: []string{"lidar"}},
		"{[age lidar.topic] [lidar]}":                      {Prefixes: []string{"lidar", "age"}, Depth: 1},
	} {
		if got := fmt.Sprint(p.list(&request).Result); got != want {
			t.Errorf("%+v gave %s, want %s", request, got, want)
		}
	}
}
