package node

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/rosmsgs"
)

func TestTheChoiceOfMapFrame(t *testing.T) {
	for _, c := range []struct {
		chain       []string // From the root down to the sensor.
		frame, base string
		provisional bool
	}{
		{[]string{"map", "odom", "base_footprint", "base_link", "laser"}, "odom", "base_footprint", false},
		{[]string{"map", "odom_combined", "base_link", "laser"}, "odom_combined", "base_link", false},
		{[]string{"r1/odom", "laser"}, "r1/odom", "laser", false},
		{[]string{"earth", "r1/map", "r1/odom", "r1/base_link", "laser"}, "r1/odom", "r1/base_link", false},
		{[]string{"base_link", "laser"}, "base_link", "base_link", true},
		{[]string{"laser"}, "laser", "laser", true},
	} {
		r := start(t, params{"tf_wait": 0.01})
		for i := range c.chain[1:] {
			r.mount(c.chain[i], c.chain[i+1], shift(0, 0, 0))
		}
		r.feed("scan", r.scan("/laser", 2))
		d := r.diagnose("map")
		if d.text("frame") != c.frame || d.text("base_frame") != c.base || (d.Level == levelWarn) != c.provisional {
			t.Errorf("%v: got %+v", c.chain, d)
		}
		if r.logs.count("map frame: "+c.frame) != 1 {
			t.Errorf("%v: the choice was not logged once", c.chain)
		}
	}
}

func TestAnotherRobotsFramesAreNotTaken(t *testing.T) {
	r := start(t, nil)
	for _, prefix := range []string{"", "r1/"} {
		r.mount("map", prefix+"odom", shift(0, 0, 0))
		r.mount(prefix+"odom", prefix+"base_link", shift(0, 0, 0))
	}
	r.mount("r1/base_link", "r1/laser", shift(0, 0, 0))
	r.feed("scan", r.scan("r1/laser", 2))
	if d := r.diagnose("map"); d.text("frame") != "r1/odom" || d.text("base_frame") != "r1/base_link" {
		t.Errorf("got %+v", d)
	}
}

func TestTheFirstCloudWaitsForOdometry(t *testing.T) {
	r := start(t, params{"tf_wait": 10})
	r.mount("base_link", "lidar", shift(0, 0, 0))
	r.conn.Topic("points").Send(r.cloud("lidar", xyz{1, 0, 0}))
	r.move("odom", "base_link", shift(5, 0, 0))
	r.settle("points")
	r.expectPoints(r3.Vec{X: 6})
}

func TestAProvisionalMapRestartsInOdometry(t *testing.T) {
	r := start(t, params{"tf_wait": 0.01})
	r.feed("points", r.cloud("lidar", xyz{1, 0, 0}))
	r.move("odom_combined", "lidar", shift(5, 0, 0))
	r.waitFor("the restart", func() bool { return r.mapper.Frame().Name == "odom_combined" })
	if empty := r.nearest(at("", 0, 0, 0), 1); len(empty.Points) > 0 || !math.IsInf(empty.DataAge, 1) {
		t.Errorf("the restarted map answers %+v", empty)
	}
	r.feed("points", r.cloud("lidar", xyz{2, 0, 0}))
	r.expectPoints(r3.Vec{X: 7})
	if d := r.diagnose("map"); d.Level != levelOK || d.number("restarts") != 1 {
		t.Errorf("got %+v", d)
	}
}

func TestABagThatLoops(t *testing.T) {
	r := start(t, params{"max_age": 5})
	r.mount("base_link", "lidar", shift(0, 0, 1))
	r.move("odom", "base_link", shift(9, 0, 0))
	r.feed("points", r.cloud("lidar", xyz{0, 1, 0}))

	r.advance(-3 * time.Second) // The buffer alone would take this for a late transform.
	r.move("odom", "base_link", shift(1, 0, 0))
	r.feed("points", r.cloud("lidar", xyz{0, -1, 0}))
	r.expectPoints(r3.Vec{X: 1, Y: -1, Z: 1}, r3.Vec{X: 9, Y: 1, Z: 1})
	if got := r.nearest(at("lidar", 0, -1, 0), 1); got.Distances[0] > 1e-5 || got.DataAge != 0 {
		t.Errorf("the latest transform or the age is from before the jump: %+v", got)
	}
	r.advance(6 * time.Second)
	r.waitFor("every point to expire", func() bool { return r.size() == 0 })
	if jumps := r.diagnose("map").number("clock_jumps"); jumps != 1 {
		t.Errorf("counted %g jumps", jumps)
	}
}

func TestABadTransformIsRejectedAndTheLastGoodOneStays(t *testing.T) {
	r := start(t, nil)
	r.mount("odom", "lidar", shift(1, 0, 0))
	r.mount("odom", "lidar", shift(math.NaN(), 0, 0))
	r.mount("lidar", "odom", shift(0, 0, 0))
	r.feed("points", r.cloud("lidar", xyz{1, 0, 0}))
	r.expectPoints(r3.Vec{X: 2})
	if rejected := r.diagnose("map").number("rejected_transforms"); rejected != 2 {
		t.Errorf("counted %g", rejected)
	}
}

func TestCoordinatesOfMapSizeKeepTheirPrecision(t *testing.T) {
	r := start(t, params{"map_frame": "utm", "voxel_size": 0})
	r.mount("utm", "lidar", tf.FromRPY(r3.Vec{X: 500_000, Y: 4_000_000}, 0, 0, 0))
	r.feed("points", r.cloud("lidar", xyz{0, 1, 0}, xyz{0, 1.05, 0}))
	got := r.nearest(at("", 500_000, 4_000_001.06, 0), 2)
	if math.Abs(got.Distances[0]-0.01) > 1e-3 || math.Abs(got.Points[1].Y-4_000_001) > 1e-3 {
		t.Errorf("got %+v", got)
	}
}

func TestCloudsOfMapSizeKeepTheirPrecisionBothWays(t *testing.T) {
	r, point := start(t, params{"map_frame": "utm", "max_range": 1e7}), r3.Vec{X: 500_000.01, Y: 4_000_000.05}
	packer := cloud.NewPacker(r.header("utm"), cloud.Layout{Wide: true}, 1)
	packer.Add(point, 0)
	r.feed("points", packer.Cloud())
	reply := call[rosmsgs.BatchSearchRes](r, "batch_search", &rosmsgs.BatchSearchReq{Queries: *packer.Cloud(), K: 1})
	if found, err := cloud.NewReader(&reply.Neighbors); err != nil || found.Len() != 1 || r3.Norm(r3.Sub(found.At(0), point)) > 1e-3 {
		t.Errorf("got %+v, %v", reply, err)
	}
}
