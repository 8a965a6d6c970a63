package node

import (
	"math"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/rosmsgs"
)

func (r *rig) age() float64 { return r.nearest(at("", 0, 0, 0), 1).DataAge }

// circle returns a scan of a whole turn.
func (r *rig) circle(distance float32) *sensor_msgs.LaserScan {
	scan := r.scan("laser", distance)
	scan.AngleMin, scan.AngleMax, scan.AngleIncrement = -3, 3, 0.03
	return scan
}

func TestWhatTheAgeOfDataCountsFrom(t *testing.T) {
	const none = math.MinInt64
	for name, c := range map[string]struct {
		tf, stamp time.Duration // From the node's time.
		overrides params
		want      float64
	}{
		"late data":                     {0, -5 * time.Second, nil, 5},
		"late data without moving TF":   {none, -5 * time.Second, nil, 5},
		"a stamp from the future":       {none, 5 * time.Second, nil, 0},
		"stamps on receipt":             {0, -5 * time.Second, params{"stamp_on_receipt": true}, 0},
		"an old recording":              {-99 * time.Hour, -99 * time.Hour, nil, 0},
		"one of a minute ago":           {-time.Minute, -time.Minute - 2*time.Second, nil, 2},
		"one without moving TF":         {none, -99 * time.Hour, nil, 0},
		"TF by a clock that runs ahead": {time.Minute, time.Minute - 2*time.Second, nil, 2},
	} {
		r := start(t, c.overrides)
		if r.mount("odom", "laser", shift(0, 0, 0)); c.tf != none {
			for _, before := range []time.Duration{6 * time.Second, 0} {
				header := r.header("odom")
				header.Stamp = header.Stamp.Add(c.tf - before)
				r.sendTransform("/tf", header, "laser", shift(0, 0, 0))
			}
		}
		scan := r.scan("laser", 2)
		scan.Header.Stamp = scan.Header.Stamp.Add(c.stamp)
		if r.feed("scan", scan); r.age() != c.want {
			t.Errorf("%s: the age is %g, want %g", name, r.age(), c.want)
		}
	}
}

func TestTFThatFallsBehindWithItsSensorIsLateAndNotAnotherClock(t *testing.T) {
	r := start(t, nil)
	r.move("odom", "laser", shift(0, 0, 0))
	r.feed("scan", r.scan("laser", 2))
	r.advance(time.Second)
	header, scan := r.header("odom"), r.scan("laser", 2)
	r.advance(5 * time.Second)
	r.sendTransform("/tf", header, "laser", shift(0, 0, 0))
	if r.feed("scan", scan); r.age() != 5 {
		t.Errorf("the age is %g", r.age())
	}
}

func TestEveryKindOfBlindnessMakesALoneSensorStale(t *testing.T) {
	nan, inf := float32(math.NaN()), float32(math.Inf(1))
	for name, blind := range map[string]func(r *rig) any{
		"zeros":              func(r *rig) any { return r.scan("laser", 0) },
		"NaN":                func(r *rig) any { return r.scan("laser", nan) },
		"too near":           func(r *rig) any { return r.scan("laser", -inf) },
		"only its own body":  func(r *rig) any { return r.scan("laser", 0.3) },
		"a cloud of zeros":   func(r *rig) any { return r.cloud("laser", xyz{}, xyz{}) },
		"a cloud of NaN":     func(r *rig) any { return r.cloud("laser", xyz{nan, nan, nan}) },
		"a cloud of nothing": func(r *rig) any { return r.cloud("laser") },
	} {
		r := startRobot(t, params{"self_box": []float64{-0.5, -0.5, 0, 0.5, 0.5, 1}})
		topic, seeing := "points", any(r.cloud("laser", xyz{2, 0, 0.1}))
		if _, isScan := blind(r).(*sensor_msgs.LaserScan); isScan {
			topic, seeing = "scan", r.scan("laser", 2)
		}
		r.feed(topic, seeing)
		r.advance(5 * time.Second)
		r.feed(topic, blind(r))
		if r.expectRefusal("clearance", ahead(0.1, 0), "blind", topic); r.age() != 5 {
			t.Errorf("%s: the age is %g", name, r.age())
		}
	}
}

func TestACameraDoesNotStandInForABlindLidar(t *testing.T) {
	r := startRobot(t, nil)
	r.feed("scan", r.circle(2))
	r.advance(5 * time.Second)
	r.feed("scan", r.circle(0))
	r.feed("points", r.cloud("laser", xyz{2, 0, 0.1}))
	r.expectRefusal("clearance", ahead(0.1, 0), "/scan is blind")
}

func TestFramesThatAreOnlyUsedNowAndThenAreOneSensor(t *testing.T) {
	r := startRobot(t, nil)
	for i := range 40 {
		r.advance(2 * time.Second)
		r.feed("points", r.cloud([]string{"laser", "base_link"}[i%2], xyz{2, 0, 0.1}))
		r.expectSuccess("clearance", ahead(0.1, 0))
	}
}

func TestASourceThatOnlyClearsVouchesForNothing(t *testing.T) {
	r := startRobot(t, params{"sources": "eraser", "eraser.topic": "points", "eraser.type": "cloud", "eraser.marking": false})
	r.feed("points", r.cloud("laser", xyz{2, 0, 0.1}))
	r.expectPoints()
	r.expectRefusal("clearance", ahead(0.1, 0), "marks")
	r.feed("scan", r.scan("laser", 2))
	r.expectRefusal("clearance", ahead(0.3, 0), "flat scan")
}

func TestASourceThatOnlyMarksRemovesNothing(t *testing.T) {
	r := startRobot(t, params{"sources": "lidar", "lidar.topic": "scan", "lidar.type": "scan", "lidar.clearing": false})
	r.feed("scan", r.scan("laser", 2))
	for range 10 {
		r.feed("scan", r.scan("laser", 5))
	}
	if got := r.nearest(at("laser", 2, 0, 0), 1); got.Distances[0] > 0.05 {
		t.Errorf("got %+v", got)
	}
}

func TestABandThatIsNeverStoredIsRefused(t *testing.T) {
	r := startRobot(t, params{"max_height": 0.25})
	r.feed("points", r.cloud("laser", xyz{2, 0, 0.4}, xyz{2, 0, 0}))
	r.expectSuccess("clearance", ahead(0.1, 0))
	r.expectRefusal("clearance", ahead(0.3, 0), "max_height")
}

func TestALidarOnASlopeSeesTheBandAlongIt(t *testing.T) {
	for _, degrees := range []float64{8, 15} {
		r := start(t, nil)
		r.mount("odom", "base_link", tf.FromRPY(r3.Vec{}, 0, -degrees*math.Pi/180, 0))
		r.mount("base_link", "laser", shift(0, 0, 0.2))
		r.feed("scan", r.scan("laser", 8))
		if got := call[rosmsgs.ClearanceRes](r, "clearance", ahead(0.05, 0, 2, 4)); got.FirstBlocked != -1 {
			t.Errorf("%g degrees: got %+v", degrees, got)
		}
		r.expectRefusal("clearance", ahead(0.3, 0), "flat scan")
	}
}
