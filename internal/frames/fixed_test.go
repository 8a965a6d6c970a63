package frames

import (
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// link adds each of "parent=child" as a static link, "parent>child" as one that travels, and
// "parent@child" as one that only turns.
func (r *rig) link(links string) {
	for step := range 2 {
		r.advance(time.Second)
		for link := range strings.FieldsSeq(links) {
			i := strings.IndexAny(link, "=>@")
			switch parent, child := link[:i], link[i+1:]; link[i] {
			case '=':
				r.Add(tf.Link{Parent: parent, Child: child, Static: true, Transform: tf.FromRPY(r3.Vec{}, 0, 0, 0)})
			case '>':
				r.move(parent, child, 0.2*float64(step), 0)
			default:
				r.move(parent, child, 0.2, float64(step))
			}
		}
	}
}

func TestWhichFramesAreFixedToTheGround(t *testing.T) {
	for _, c := range []struct {
		links, frame, mapFrame, base string
		organized, fixed             bool
	}{
		{"camera_init>body", "camera_init", "camera_init", "body", false, true},
		{"camera_init>body", "body", "camera_init", "body", false, false},
		{"camera_init@body", "camera_init", "camera_init", "body", false, true},
		{"", "camera_init", "camera_init", "camera_init", false, true},
		{"lio>imu imu=lidar", "lio", "lio", "imu", true, true},
		{"odom>body", "odom", "odom", "body", false, true},
		{"odom=lio odom>base_link", "lio", "odom", "base_link", false, true},
		{"site>odom site=scans odom>base_link", "scans", "odom", "base_link", false, true},

		{"odom=ceiling odom>base_link", "ceiling", "odom", "base_link", true, false},
		{"odom=ceiling_optical odom>base_link", "ceiling_optical", "odom", "base_link", false, false},
		{"odom>base_link odom>drone", "drone", "odom", "base_link", false, false},
		{"odom>base_link base_link=lidar", "lidar", "odom", "base_link", false, false},
		{"chassis@wheel", "chassis", "chassis", "chassis", false, false},
		{"base_link>gripper", "base_link", "base_link", "base_link", false, false},
		{"camera_optical>tag", "camera_optical", "camera_optical", "camera_optical", false, false},
	} {
		r := newRig()
		r.link(c.links)
		h := r.header(c.frame)
		h.Organized = c.organized
		p, _, err := r.Locate(h, 0, Timeouts{})
		if err != nil || p.Fixed != c.fixed || p.Frames.Map.Name != c.mapFrame || p.Frames.Base != c.base || c.fixed && p.Frames.Provisional {
			t.Errorf("%+v: got %+v, %v", c, p, err)
		}
	}
}
