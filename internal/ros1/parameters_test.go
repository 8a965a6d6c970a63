package ros1

import (
	"errors"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/unis/unis/internal/transport"
)

func TestOverridesComeFromTheMasterAndTheCommandLine(t *testing.T) {
	m := newMaster(t)
	for key, value := range map[string]any{
		"/r/unis/range": int64(5), "/r/unis/frame": "stored", "/r/unis/topics": []any{"a", "b"},
		"/r/unis/box": []any{int64(0), 0.5}, "/r/unis/nested/on": true, "/r/other/range": 1.0,
		"/r/unis/unis/ros__parameters/range": 9.0, "/r/unis/unis/ros__parameters/age": 2.0,
		"/r/unis/a/c": "stored", "/r/unis/unis/ros__parameters/a/g": "file",
	} {
		m.set(key, value)
	}
	want := map[string]any{
		"range": int64(5), "frame": "typed", "topics": []string{"a", "b"}, "box": []float64{0, 0.5}, "nested.on": true,
		"age": 2.0, "a.b": "slash", "a.c": "dot", "a.d": []int64{1}, "a.e.f": true, "a.g": "file",
	}
	if diff := cmp.Diff(want, m.join(t, "__ns:=r", "_frame:=typed", "_a/b:=slash", "_a.c:=dot", "_a:={d: [1], e: {f: true}}").Overrides()); diff != "" {
		t.Error(diff)
	}
}

func TestAFileThatRosparamPutAtTheRootIsPointedOut(t *testing.T) {
	m := newMaster(t)
	m.set("/**/ros__parameters/range", 9.0)
	m.join(t).awaitLog(t, "starts with /** was loaded")
}

// declare offers a few parameters, and reports each change that it accepts.
func declare(t *testing.T, n *node) <-chan map[string]any {
	t.Helper()
	accepted := make(chan map[string]any, 100)
	check(t, n.Declare([]transport.Parameter{
		{Name: "range", Value: 1.5},
		{Name: "frame", Value: "<a&b>", ReadOnly: true},
		{Name: "height", Value: math.Inf(1)},
		{Name: "box", Value: []float64{}},
		{Name: "huge", Value: int64(1) << 40},
	}, func(values map[string]any) error {
		if value, ok := values["range"].(float64); !ok || value < 0 {
			return errors.New("no such luck")
		}
		accepted <- values
		return nil
	}))
	return accepted
}

func TestChangesAreAppliedOrPutBack(t *testing.T) {
	m := newMaster(t)
	n := m.join(t)
	accepted := declare(t, n)
	if m.get("/unis/frame") != "<a&b>" || m.get("/unis/huge") != float64(1<<40) {
		t.Fatalf("the master shows %v and %v", m.get("/unis/frame"), m.get("/unis/huge"))
	}

	m.set("/unis/range", 2.5)
	if diff := cmp.Diff(map[string]any{"range": 2.5}, receive(t, accepted)); diff != "" {
		t.Error(diff)
	}
	m.set("/unis/range", -1.0)
	n.awaitLog(t, "refused the change of range: no such luck")
	eventually(t, "the range to be put back", func() bool { return m.get("/unis/range") == 2.5 })
	m.set("/unis/frame", "other")
	n.awaitLog(t, "frame: it cannot change while the node runs")
	eventually(t, "the frame to be put back", func() bool { return m.get("/unis/frame") == "<a&b>" })
	m.set("/unis/rnage", 3.0)
	n.awaitLog(t, "refused the change of rnage")

	m.restart()
	eventually(t, "the values in force on the new master", func() bool { return m.get("/unis/range") == 2.5 })
	if len(accepted) != 0 {
		t.Errorf("a change that nobody made: %v", <-accepted)
	}
}

func TestANestedParameterChangesUnderEitherSpelling(t *testing.T) {
	m := newMaster(t)
	n := m.join(t)
	offered := make(chan map[string]any, 100)
	check(t, n.Declare([]transport.Parameter{{Name: "lidar.range", Value: 1.0}}, func(values map[string]any) error {
		offered <- values
		return nil
	}))
	for i, key := range []string{"lidar/range", "lidar.range", "lidar/range"} {
		value := float64(2 + i)
		m.set("/unis/"+key, value)
		if diff := cmp.Diff(map[string]any{"lidar.range": value}, receive(t, offered)); diff != "" {
			t.Error(diff)
		}
		eventually(t, "both keys to agree", func() bool {
			return m.get("/unis/lidar/range") == value && (i == 0 || m.get("/unis/lidar.range") == value)
		})
	}
	m.set("/unis/lidar/rnage", 3.0)
	if diff := cmp.Diff(map[string]any{"lidar.rnage": 3.0}, receive(t, offered)); diff != "" {
		t.Error(diff)
	}
}

func TestCloseLeavesOnlyTheUsersParameters(t *testing.T) {
	m := newMaster(t)
	m.set("/unis/frame", "<a&b>")
	n := m.join(t)
	accepted := declare(t, n)
	m.set("/unis/range", 2.5)
	receive(t, accepted)
	check(t, n.Close())
	if diff := cmp.Diff(map[string]any{"frame": "<a&b>", "range": 2.5}, m.join(t).Overrides()); diff != "" {
		t.Error(diff)
	}
}

func TestAReplacementIsNotHandedTheOldNodesValues(t *testing.T) {
	m := newMaster(t)
	old := m.join(t)
	accepted := declare(t, old)
	m.locked(func() { clear(m.params) })    // as roslaunch's clear_params does
	for _, value := range []float64{2, 3} { // the second proves that the first poll has ended
		m.set("/unis/range", value)
		receive(t, accepted)
	}
	replacement := m.join(t)
	if diff := cmp.Diff(map[string]any{"range": 3.0}, replacement.Overrides()); diff != "" {
		t.Error(diff)
	}

	declare(t, replacement)
	check(t, old.Close())
	if m.get("/unis/frame") == nil {
		t.Error("the old node took the new one's parameters with it")
	}
}
