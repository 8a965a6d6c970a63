package node

import (
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"
)

// twoBeams starts a lidar that has driven at 1 m/s for 0.4 s, and returns a scan from the middle of
// that time. Its beams, 0.1 s apart, point left and right.
func twoBeams(t *testing.T, overrides params) (*rig, *sensor_msgs.LaserScan) {
	r := start(t, overrides)
	for i := range 5 {
		r.advance(100 * time.Millisecond)
		r.move("odom", "laser", shift(0.1*float64(i), 0, 0))
	}
	scan := r.scan("laser", 0)
	scan.Header.Stamp = scan.Header.Stamp.Add(-200 * time.Millisecond)
	scan.Ranges, scan.AngleMin, scan.AngleIncrement, scan.TimeIncrement = []float32{1, 2}, 1.5707963, 3.1415927, 0.1
	return r, scan
}

func TestEachWayToReadAScansTimes(t *testing.T) {
	for name, c := range map[string]struct {
		overrides   params
		left, right float64
	}{
		"auto":         {params{}, 0.2, 0.3},
		"stamp_at_end": {params{"deskew": "stamp_at_end"}, 0.1, 0.2},
		"reversed":     {params{"sources": "scan", "scan.type": "scan", "scan.deskew": "reversed"}, 0.2, 0.1},
		"none":         {params{"deskew": "none"}, 0.2, 0.2},
		"on receipt":   {params{"stamp_on_receipt": true}, 0.3, 0.4},
	} {
		t.Run(name, func(t *testing.T) {
			r, scan := twoBeams(t, c.overrides)
			r.feed("scan", scan)
			r.expectPoints(r3.Vec{X: c.left, Y: 1}, r3.Vec{X: c.right, Y: -2})
		})
	}
}

func TestASweepThatTFNeverCoversIsMappedAsItIsWithAWarning(t *testing.T) {
	r, scan := twoBeams(t, params{"tf_wait": 0.01})
	scan.Header.Stamp = r.conn.Now()
	r.feed("scan", scan)
	r.expectPoints(r3.Vec{X: 0.4, Y: 1}, r3.Vec{X: 0.4, Y: -2})
	if r.logs.count("without de-skewing: TF did not cover the sweep") != 1 {
		t.Error("there was no warning")
	}
}

func TestRangesInACloudInAFixedFrameCountFromTheRobot(t *testing.T) {
	r := start(t, params{"min_range": 1.0, "max_range": 20.0})
	r.move("odom", "base_link", shift(10, 0, 0))
	r.feed("points", r.cloud("odom", xyz{}, xyz{0.5, 0, 0}, xyz{10.5, 0, 0}, xyz{29, 0, 0}, xyz{-11, 0, 0}))
	r.expectPoints(r3.Vec{X: 0.5}, r3.Vec{X: 29})
}

func TestAMovedCloudIsFilteredAndClearsFromItsSensorFrame(t *testing.T) {
	r := start(t, params{"sources": "points", "points.type": "cloud", "points.sensor_frame": "lidar", "points.min_range": 1.0})
	r.mount("odom", "lidar", shift(10, 0, 0))
	wall := func(x float32) (points []xyz) {
		for i := range 41 * 41 {
			points = append(points, xyz{x, 0.01 * float32(i%41-20), 0.01 * float32(i/41-20)})
		}
		return points
	}
	r.feed("points", r.cloud("odom", xyz{8, 0, 0.05}, xyz{9.5, 0, 0}))
	r.expectPoints(r3.Vec{X: 8, Z: 0.05})
	for range 5 {
		r.feed("points", r.cloud("odom", wall(7)...))
	}
	if got := r.nearest(at("odom", 8, 0, 0.05), 1).Distances[0]; got < 0.99 {
		t.Errorf("a point lies %g m from where the sensor saw through", got)
	}
}

func TestADepthImageThatCannotBeReadIsDroppedWithItsCause(t *testing.T) {
	r := start(t, params{"depth_topics": "depth/image", "tf_wait": 0.0})
	r.mount("odom", "camera", shift(0, 0, 0))
	image := func(encoding string, width uint32) *sensor_msgs.Image {
		return &sensor_msgs.Image{Header: r.header("camera"), Width: width, Height: 1, Encoding: encoding, Data: []byte{0xd0, 7, 0, 0}}
	}
	expectMention(t, r.send("depth/image", image("16UC1", 1)).LastDrop, "no camera_info has come on /depth/camera_info")
	r.conn.Topic("depth/camera_info").Send(&sensor_msgs.CameraInfo{Width: 1, Height: 1, K: [9]float64{0: 500, 4: 500}})
	expectMention(t, r.send("depth/image", image("16UC1", 2)).LastDrop, "for 1 x 1 pixels, but the image has 2 x 1")
	expectMention(t, r.send("depth/image", image("bgra8", 1)).LastDrop, `encoding is "bgra8"`)
	r.feed("depth/image", image("16UC1", 1))
	r.expectPoints(r3.Vec{Z: 2})
}
