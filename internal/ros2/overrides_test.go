//go:build ros2 && cgo

package ros2

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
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
another:
  ros__parameters:
    foreign: 1
`), 0o644))
	want := map[string]any{
		"flag": true, "count": int64(2), "floor": math.Inf(-1), "name": "7", "flags": []bool{true, false},
		"counts": []int64{1, 2}, "box": []float64{0.5, 1}, "topics": []string{"a", "b"}, "none": []string{},
	}
	if diff := cmp.Diff(want, join(t, "--params-file", file, "-p", "count:=2").Overrides()); diff != "" {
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
