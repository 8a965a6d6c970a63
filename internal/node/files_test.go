package node

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_srvs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/rosgeom"
	"github.com/unis/unis/rosmsgs"
)

// savedRoom returns a folder that holds "room", a map of one point in odom.
func savedRoom(t *testing.T) string {
	t.Helper()
	r := start(t, nil)
	r.feed("points", r.cloud("odom", xyz{1, 2, 3}))
	if got := call[rosmsgs.MapFileRes](r, "save_map", &rosmsgs.MapFileReq{Name: "room"}); got.Points != 1 {
		t.Fatalf("got %+v", got)
	}
	return r.config.Get().MapDir
}

func TestALoadedMapAnswersButIsNotFresh(t *testing.T) {
	r := start(t, params{"map_dir": savedRoom(t)})
	r.expectSuccess("load_map", &rosmsgs.MapFileReq{Name: "room"})
	r.expectPoints(r3.Vec{X: 1, Y: 2, Z: 3})
	if got := r.nearest(at("", 0, 0, 0), 1); !math.IsInf(got.DataAge, 1) || got.Header.FrameId != "odom" {
		t.Errorf("got %+v", got)
	}
}

func TestALoadIntoAnotherFrameNeedsAPlacement(t *testing.T) {
	r := start(t, params{"map_dir": savedRoom(t), "map_frame": "world"})
	r.feed("points", r.cloud("world", xyz{5, 0, 0}))
	r.expectRefusal("load_map", &rosmsgs.MapFileReq{Name: "room"}, "odom", "world", "placement")
	untouchedInROS2 := rosgeom.TransformMessage(shift(0, 0, 0))
	r.expectRefusal("load_map", &rosmsgs.MapFileReq{Name: "room", Placement: untouchedInROS2}, "placement")
	r.expectPoints(r3.Vec{X: 5})

	request := &rosmsgs.MapFileReq{Name: "room"}
	request.Placement.Rotation.W = -1
	r.expectSuccess("load_map", request)
	r.expectPoints(r3.Vec{X: 1, Y: 2, Z: 3})
	request.Placement.Rotation.W, request.Placement.Translation.X = 0, 10
	r.expectSuccess("load_map", request)
	r.expectPoints(r3.Vec{X: 11, Y: 2, Z: 3})
}

func TestLoadingAtStart(t *testing.T) {
	dir := savedRoom(t)
	expectMention(t, startError(t, params{"map_dir": dir, "load_at_start": "room"}).Error(), "load_into_odometry")
	expectMention(t, startError(t, params{"map_dir": dir, "load_at_start": "hall"}).Error(), "load_at_start", "hall")
	start(t, params{"map_dir": dir, "load_at_start": "room", "load_into_odometry": true}).expectPoints(r3.Vec{X: 1, Y: 2, Z: 3})
	start(t, params{"map_dir": filepath.Join(dir, "new"), "load_at_start": "autosave.unis"}).expectPoints()
}

func TestSavingOnExitNeverReplacesAMapWithNothing(t *testing.T) {
	overrides := params{"map_dir": t.TempDir(), "map_frame": "world", "save_on_exit": true}
	first := start(t, overrides)
	first.feed("points", first.cloud("world", xyz{1, 0, 0}))
	for _, r := range []*rig{first, start(t, overrides)} {
		if err := r.stop(); err != nil {
			t.Fatal(err)
		}
	}
	overrides["load_at_start"] = "autosave.unis"
	start(t, overrides).expectPoints(r3.Vec{X: 1})
}

func TestAFailingAutosaveWarnsUntilItWorks(t *testing.T) {
	blocked := filepath.Join(t.TempDir(), "maps")
	if err := os.WriteFile(blocked, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	r := start(t, params{"map_dir": blocked, "autosave_period": 0.1})
	r.feed("points", r.cloud("odom", xyz{1, 0, 0}))
	r.waitFor("a warning", func() bool { return r.diagnose("map").Level == levelWarn })
	if err := os.Remove(blocked); err != nil {
		t.Fatal(err)
	}
	r.waitFor("a save", func() bool { return r.diagnose("map").Level == levelOK })
	r.expectSuccess("load_map", &rosmsgs.MapFileReq{Name: "autosave.unis"})
}

func TestReadOnlyStillMapsButLetsNoCallerChangeAnything(t *testing.T) {
	r := start(t, params{"map_dir": savedRoom(t), "read_only": true})
	r.feed("points", r.cloud("odom", xyz{1, 0, 0}))
	r.expectRefusal("reset", &std_srvs.TriggerReq{}, "read_only")
	r.expectRefusal("clear_box", &rosmsgs.ClearBoxReq{}, "read_only")
	r.expectRefusal("save_map", &rosmsgs.MapFileReq{Name: "room"}, "read_only")
	r.expectRefusal("load_map", &rosmsgs.MapFileReq{Name: "room"}, "read_only")
	if r.conn.SetParameters(params{"max_age": 0.001}) == nil {
		t.Error("a parameter could be changed")
	}
	r.expectPoints(r3.Vec{X: 1})
}

// A file of format version 1 cannot say that its frame was provisional, and nor does this one.
func TestALoadedMapWhoseFrameRidesOnTheRobotMovesToOdometry(t *testing.T) {
	first := start(t, params{"map_frame": "laser"})
	first.feed("points", first.cloud("laser", xyz{1, 0, 0}))
	first.expectSuccess("save_map", &rosmsgs.MapFileReq{Name: "room"})

	r := start(t, params{"map_dir": first.config.Get().MapDir, "load_at_start": "room"})
	r.expectPoints(r3.Vec{X: 1})
	r.move("odom", "laser", shift(5, 0, 0))
	r.waitFor("the map to leave the laser", func() bool { return r.mapper.Frame().Name == "odom" })
}
