package frames

import (
	"cmp"
	"path"
	"slices"
)

// The frames that are looked for when map_frame and base_frame are empty, best first.
var (
	odometryFrames = []string{"odom", "odom_combined"}
	baseFrames     = []string{"base_footprint", "base_link"}
)

// Choice is the frames that a map is kept by. Either is empty until it is known.
type Choice struct {
	// Map is the frame that the points are in, and Base is the robot's.
	Map, Base string
	// Provisional says that Map only stands in for a fixed frame, and may move with the robot.
	Provisional bool
}

// Settled reports whether the map's frame will stay as it is.
func (c Choice) Settled() bool { return c.Map != "" && !c.Provisional }

// Adopt tells the tracker which frames the map now has.
func (t *Tracker) Adopt(c Choice) { t.adopted.Store(&c) }

// Propose returns the frames that the map should have, given a sensor's frame.
func (t *Tracker) Propose(sensorFrame string) Choice {
	c := *t.adopted.Load()
	if !c.Settled() {
		if odometry := t.odometryFor(sensorFrame); odometry != "" {
			c = Choice{Map: odometry}
		} else {
			c.Map, c.Provisional = cmp.Or(c.Map, t.buffer.Root(sensorFrame)), true
		}
	}
	c.Base = t.baseFor(c, sensorFrame)
	return c
}

// IsOdometry reports whether a frame has the name of an odometry frame. It also knows one
// with a prefix, such as robot1/odom.
func IsOdometry(frame string) bool { return slices.Contains(odometryFrames, path.Base(frame)) }

// odometryFor returns the odometry frame of the robot that carries a frame, or "". One above
// the frame comes first, since TF may link it to other robots' as well.
func (t *Tracker) odometryFor(frame string) string {
	lineage := t.buffer.Lineage(frame)
	if i := slices.IndexFunc(lineage, IsOdometry); i >= 0 {
		return lineage[i]
	}
	return t.firstLinked(frame, odometryFrames...)
}

// baseFor returns the robot's frame, which may share a prefix with the map's. Without a
// base in TF it is the first sensor's.
func (t *Tracker) baseFor(c Choice, sensorFrame string) string {
	if t.baseFrame != "" {
		return t.baseFrame
	}
	prefix, _ := path.Split(c.Map)
	return cmp.Or(t.firstLinked(c.Map, prefix+baseFrames[0], prefix+baseFrames[1], baseFrames[0], baseFrames[1]), c.Base, sensorFrame)
}

// firstLinked returns the first candidate that TF links to frame, or "".
func (t *Tracker) firstLinked(frame string, candidates ...string) string {
	for _, c := range candidates {
		if c == frame || t.buffer.Connected(c, frame) {
			return c
		}
	}
	return ""
}
