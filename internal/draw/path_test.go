package draw

import (
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/livemap/navigate"
)

func TestAPathShowsWhereAndWhyItStops(t *testing.T) {
	odom, s := frames.MapFrame{Name: "odom"}, screen{}
	path := &Path{MapFrame: odom, Robot: navigate.Robot{Radius: 0.5}, FirstUnknown: 3000, FirstBlocked: 7000}
	for i := range 10_000 {
		path.Poses = append(path.Poses, navigate.Pose{Position: r3.Vec{X: float64(i)}})
	}
	s.receive(t, path.Draw(odom, 1))
	for name, want := range map[string][2]float64{"free": {0, 2999}, "unknown": {2999, 6999}, "blocked": {6999, 9999}} {
		ends := s[name][0].Points
		if got := [2]float64{ends[0].X, ends[len(ends)-1].X}; got != want || len(ends) > maxStretches {
			t.Errorf("the %s part spans %v with %d points", name, got, len(ends))
		}
	}
	if label := s["blocked"][2]; label.Text != "blocked" || label.Pose.Position.X != 7000 || s["unknown"][1].Points[0].X != 3000.5 {
		t.Errorf("the label is %+v, and the outline %v", label, s["unknown"][1].Points)
	}

	path.FirstBlocked, path.FirstUnknown, path.Refusal = 0, 0, "the map is stale: /camera/depth/points silent for 1.2 s"
	s.receive(t, path.Draw(odom, 1))
	if text := s["blocked"][2].Text; text != "the map is stale: /camera/depth/points\nsilent for 1.2 s" || len(s["free"])+len(s["unknown"]) > 0 {
		t.Errorf("a refusal shows %q", text)
	}
	for _, gone := range []*Path{path, nil} {
		if s.receive(t, gone.Draw(frames.MapFrame{Name: "odom", Resets: 1}, 1)); len(s["blocked"]) > 0 {
			t.Error("a path from before an odometry reset stays")
		}
	}
}
