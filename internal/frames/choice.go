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

// lidarOdometryFrame is what LOAM, FAST-LIO and their kin call their odometry frame.
const lidarOdometryFrame = "camera_init"

// MapFrame is the frame that a map's points are in. A transform into one holds only for an equal one.
type MapFrame struct {
	Name string
	// Resets counts the odometry resets that the map has followed, since each gives the name a new origin.
	Resets int
}

// Choice is the frames that a map is kept by. Either is empty until it is known.
type Choice struct {
	Map MapFrame
	// Base is the robot's frame.
	Base string
	// Provisional says that Map only stands in for a fixed frame, and may move with the robot.
	Provisional bool
}

// Settled reports whether the map's frame will stay as it is.
func (c Choice) Settled() bool { return c.Map.Name != "" && !c.Provisional }

// Adopt tells the tracker which frames the map now has.
func (t *Tracker) Adopt(c Choice) { t.adopted.Store(&c) }

// Propose returns the frames that the map should have, given a sensor's frame.
func (t *Tracker) Propose(sensorFrame string) Choice {
	c := *t.adopted.Load()
	if !c.Settled() {
		fixed := t.fixedFrameFor(sensorFrame)
		if fixed != "" && fixed != c.Map.Name {
			c.Base = ""
		}
		c.Map.Name, c.Provisional = cmp.Or(fixed, c.Map.Name, t.buffer.Root(sensorFrame)), fixed == ""
	}
	c.Base = t.baseFor(c, sensorFrame)
	return c
}

// fixedFrameFor returns a frame that is fixed to the ground and linked to a sensor's, or "".
func (t *Tracker) fixedFrameFor(sensorFrame string) string {
	if odometry := t.odometryFor(sensorFrame); odometry != "" {
		return odometry
	}
	root := t.buffer.Root(sensorFrame)
	if path.Base(root) == lidarOdometryFrame || root == sensorFrame && t.travellerIn(root) != "" {
		return root
	}
	return ""
}

// IsBase reports whether a frame has the usual name of a robot's own frame.
func IsBase(frame string) bool { return slices.Contains(baseFrames, path.Base(frame)) }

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
// base in TF it is the first sensor's, or whatever moves through that if it is a fixed frame.
func (t *Tracker) baseFor(c Choice, sensorFrame string) string {
	if t.baseFrame != "" {
		return t.baseFrame
	}
	prefix, _ := path.Split(c.Map.Name)
	if named := t.firstLinked(c.Map.Name, prefix+baseFrames[0], prefix+baseFrames[1], baseFrames[0], baseFrames[1]); named != "" {
		return named
	}
	base := cmp.Or(c.Base, sensorFrame)
	if base == c.Map.Name || hasFixedName(base) {
		return cmp.Or(t.travellerIn(base), base)
	}
	return base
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
