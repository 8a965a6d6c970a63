package livemap

import (
	"flag"
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
)

var exportTo = flag.String("export", "", "a folder for PCD files of the real drive, with and without clearing")

func TestClearingLeavesARealRoadWhole(t *testing.T) {
	if testing.Short() {
		t.Skip("this maps three million points twice")
	}
	t.Parallel()
	scans, cleared, marked := drive(t), newMap(nil), newMap(noClearing)
	for _, s := range scans {
		insert(t, cleared, s)
		insert(t, marked, s)
	}
	// The lidar is 1.73 m above the road. The traffic's feet and wheels count as road here.
	road := shareKept(t, cleared, marked, 0.07, func(p r3.Vec) bool { return math.Hypot(p.X, p.Y) < 15 && p.Z < -1.6 })
	all := float64(cleared.Stats().Points) / float64(marked.Stats().Points)
	t.Logf("clearing kept %d of %d points, %.2f %%, and %.2f %% of the road", cleared.Stats().Points, marked.Stats().Points, 100*all, 100*road)
	if road < 0.99 || all < 0.93 || all > 0.99 {
		t.Error("want the road whole, and the traffic's trails gone")
	}
	if *exportTo != "" {
		for name, m := range map[string]*Map{"cleared.pcd": cleared, "marked.pcd": marked} {
			if _, err := m.Save(*exportTo, name); err != nil {
				t.Error(err)
			}
		}
	}
}
