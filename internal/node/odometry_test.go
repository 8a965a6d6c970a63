package node

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/rosmsgs"
)

// tour is a robot among posts. Its odometry frame may lie anywhere in the world.
type tour struct {
	*rig
	posts             []xyz
	odometry, inWorld tf.Transform // The world in the odometry frame, and the robot in the world.
}

func startTour(t *testing.T, overrides params) *tour {
	t.Helper()
	r := &tour{rig: start(t, overrides), posts: scatter(7, 60, 12)}
	r.set(params{"clear_seen_through": false})
	for i := range r.posts {
		r.posts[i] = xyz{r.posts[i][0] - 4, r.posts[i][1] - 6, 0.5 + r.posts[i][2]/12}
	}
	return r
}

func pose(x, yaw float64) tf.Transform { return tf.FromRPY(r3.Vec{X: x}, 0, 0, yaw) }

// roll lets time pass, and tells TF where the robot then is.
func (r *tour) roll(after time.Duration, to tf.Transform) {
	r.advance(after)
	r.inWorld = to
	r.move("odom", "base_link", r.odometry.Mul(to))
}

func (r *tour) seen() (points []xyz) {
	for _, post := range r.posts {
		points = append(points, tf.Narrow(r.inWorld.Inverse().Apply(tf.Widen(post))))
	}
	return points
}

func (r *tour) look() {
	r.Helper()
	r.feed("points", r.cloud("base_link", r.seen()...))
}

// drive goes 3 m at 1 m/s, turning a little.
func (r *tour) drive() {
	r.Helper()
	for i := range 31 {
		r.roll(100*time.Millisecond, pose(0.1*float64(i), 0.02*float64(i)))
		r.look()
	}
}

// expectTrueMap checks that the robot finds each post where it is, and no copy of one.
func (r *tour) expectTrueMap(resets float64) {
	r.Helper()
	seen := r.seen()
	for _, p := range r.nearest(at("base_link", 0, 0, 0), 1000).Points {
		if gap := bruteForce(seen, r3.Vec{X: p.X, Y: p.Y, Z: p.Z})[0]; gap > 0.01 {
			r.Fatalf("the map has a phantom at %v, %.2f m from any post", p, gap)
		}
	}
	if d := r.diagnose("map"); d.number("odometry_resets") != resets || d.number("points") < float64(len(seen)) {
		r.Errorf("got %+v", d)
	}
}

func TestAnOdometryResetIsCarriedAcross(t *testing.T) {
	for name, c := range map[string]struct {
		silence      time.Duration
		robot, reads tf.Transform
	}{
		"a robot that stands":      {100 * time.Millisecond, pose(3, 0.6), tf.Transform{}},
		"a robot that drives on":   {100 * time.Millisecond, pose(3.1, 0.62), tf.Transform{}},
		"a driver that takes long": {20 * time.Second, pose(3, 0.6), tf.Transform{}},
		"a reset to another pose":  {100 * time.Millisecond, pose(3, 0.6), pose(-7, 2)},
		"the same after a silence": {2 * time.Second, pose(3, 0.6), pose(-7, 2)},
	} {
		t.Run(name, func(t *testing.T) {
			r := startTour(t, nil)
			r.drive()
			r.odometry = c.reads.Mul(c.robot.Inverse())
			r.roll(c.silence, c.robot)
			r.look()
			r.expectTrueMap(1)
			if r.logs.count("odometry was reset") != 1 || r.diagnose("map").Level != levelWarn {
				t.Error("there was no warning")
			}
		})
	}
}

func TestLeapsThatAreRealMotionLeaveTheMapAlone(t *testing.T) {
	t.Run("a player that loops", func(t *testing.T) {
		r := startTour(t, nil)
		r.drive()
		r.drive()
		r.expectTrueMap(0)
	})
	t.Run("sparse key frames", func(t *testing.T) {
		r := startTour(t, nil)
		for _, x := range []float64{0, 0, 0, 0, 0, 2, 4, 6, 8, 3, 0, 5} {
			r.roll(time.Second, pose(x, x))
			r.look()
		}
		r.expectTrueMap(0)
	})
	t.Run("a gap in TF where all looks alike", func(t *testing.T) {
		r := startTour(t, nil)
		r.drive()
		same := r.seen()
		r.roll(time.Second, pose(4, 0.8))
		r.feed("points", r.cloud("base_link", same...))
		if resets := r.diagnose("map").number("odometry_resets"); resets != 0 {
			t.Errorf("counted %g resets", resets)
		}
	})
	t.Run("a gap in TF", func(t *testing.T) {
		r := startTour(t, nil)
		r.drive()
		r.roll(2*time.Second, pose(5, 2))
		r.look()
		r.expectTrueMap(0)
	})
}

func TestNothingIsFreeBetweenALeapAndTheNextScanThatSees(t *testing.T) {
	r := startTour(t, nil)
	r.drive()
	before := r.cloud("base_link", r.seen()...)
	between := r.cloud("base_link", r.seen()...)
	between.Header.Stamp = between.Header.Stamp.Add(50 * time.Millisecond)
	r.odometry = r.inWorld.Inverse()
	r.roll(100*time.Millisecond, r.inWorld)

	r.expectRefusal("clearance", ahead(0.1, 0), "odometry has leapt")
	expectMention(t, r.send("points", between).LastDrop, "odometry leapt")
	r.feed("points", r.cloud("base_link", xyz{float32(math.NaN()), 0, 0}))
	r.expectRefusal("clearance", ahead(0.1, 0), "odometry has leapt")
	r.look()
	r.expectSuccess("clearance", ahead(0.1, 0))

	r.feed("points", before) // A slower sensor's cloud from before the reset moves with the map.
	r.expectTrueMap(1)
}

func TestTheOtherWaysToTakeAnOdometryReset(t *testing.T) {
	for policy, want := range map[string]int{"restart": 1, "keep": 61} {
		r := startTour(t, params{"on_odometry_reset": policy})
		r.drive()
		r.feed("fix", r.fix(50, 7))
		r.odometry, r.posts = r.inWorld.Inverse(), r.posts[:1]
		r.roll(100*time.Millisecond, r.inWorld)
		r.look()
		if d := r.diagnose("map"); r.size() != want || d.number("fixes") != 1 || d.number("odometry_resets") != 1 {
			t.Errorf("%s: got %+v", policy, d)
		}
	}
}

func TestATrackWithoutAMapFollowsAnOdometryReset(t *testing.T) {
	r := startTour(t, params{"map_frame": "odom", "tf_wait": 10})
	for i := range 10 {
		r.roll(100*time.Millisecond, pose(0.1*float64(i), 0))
	}
	r.feed("fix", r.fix(50, 7))
	r.odometry = r.inWorld.Inverse()
	r.roll(100*time.Millisecond, r.inWorld)
	r.conn.Topic("fix").Send(r.fix(50.001, 7))
	r.waitFor("the reset", func() bool { return r.logs.count("odometry was reset") > 0 })
	r.roll(100*time.Millisecond, r.inWorld)
	r.settle("fix")
	got := call[rosmsgs.NearbyFixesRes](r.rig, "nearby_fixes", &rosmsgs.NearbyFixesReq{Latitude: 50, Longitude: 7, K: 2}).Positions
	for i := range 2 {
		if got[i].Header.FrameId != "odom" || math.Abs(got[i].Point.X) > 1e-9 {
			t.Errorf("the robot was at %+v", got[i])
		}
	}
}

func TestAMapInAWorldFrameStaysWhenLocalisationOrOdometryLeaps(t *testing.T) {
	r := startTour(t, params{"map_frame": "map"})
	r.mount("map", "odom", tf.Transform{})
	r.drive()
	r.odometry = r.inWorld.Inverse()
	r.mount("map", "odom", r.inWorld)
	r.roll(100*time.Millisecond, r.inWorld)
	r.look()
	r.expectTrueMap(0)
	if r.logs.count("the odometry in odom leapt") != 1 {
		t.Error("there was no warning")
	}
}
