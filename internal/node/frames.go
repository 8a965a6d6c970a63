package node

import (
	"cmp"
	"path"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// The frames that are looked for when map_frame and base_frame are empty, best first.
var (
	odometryFrames = []string{"odom", "odom_combined"}
	baseFrames     = []string{"base_footprint", "base_link"}
)

// worldFrames are the usual names of other frames that are fixed to the ground.
var worldFrames = []string{"map", "earth", "world", "utm"}

// robotPose is where the robot was at the time of a scan.
type robotPose struct {
	mapFrame, baseFrame string
	stamp               time.Time
	pose                tf.Transform
}

// isOdometry also knows a prefixed frame, such as robot1/odom.
func isOdometry(frame string) bool { return slices.Contains(odometryFrames, path.Base(frame)) }

// firstLinked returns the first candidate that TF links to frame, or "".
func (n *node) firstLinked(frame string, candidates ...string) string {
	for _, c := range candidates {
		if c != "" && (c == frame || n.transforms.Connected(c, frame)) {
			return c
		}
	}
	return ""
}

// odometryFor returns the odometry frame of the robot that carries a frame, or "". One above
// the frame comes first, since TF may link it to other robots' as well.
func (n *node) odometryFor(frame string) string {
	lineage := n.transforms.Lineage(frame)
	if i := slices.IndexFunc(lineage, isOdometry); i >= 0 {
		return lineage[i]
	}
	return n.firstLinked(frame, odometryFrames...)
}

// mapFrameFor returns the frame that the map should be in, given a sensor's frame.
func (n *node) mapFrameFor(sensorFrame string) (frame string, provisional bool) {
	current := n.live.Frame()
	if current != "" && !n.provisional.Load() {
		return current, false
	}
	if odometry := n.odometryFor(sensorFrame); odometry != "" {
		return odometry, false
	}
	return cmp.Or(current, n.transforms.Root(sensorFrame)), true
}

// settleFrame moves the map to the frame that mapFrameFor picks, and returns it. The
// caller holds n.writing.
func (n *node) settleFrame(sensorFrame string) string {
	old := n.live.Frame()
	frame, provisional := n.mapFrameFor(sensorFrame)
	switch {
	case frame == old:
		return frame
	case provisional:
		n.log.Warn().Msgf("map frame: %s, provisionally, since TF links no odom frame to %s. "+
			"If the robot moves, publish its odometry; otherwise set map_frame to %[1]s", frame, sensorFrame)
	case old == "":
		n.log.Info().Msgf("map frame: %s", frame)
	default:
		n.log.Warn().Msgf("map frame: %s has appeared, so the map restarts there and leaves %s", frame, old)
		n.stats.restarts.Add(1)
		n.forgetDeliveries()
	}
	n.provisional.Store(provisional)
	n.live.SetFrame(frame)
	return frame
}

// baseFrameFor returns the robot's frame, which may share a prefix with the map's. Without
// a base in TF it is the first sensor's.
func (n *node) baseFrameFor(mapFrame, sensorFrame string) string {
	if base := n.config.Load().BaseFrame; base != "" {
		return base
	}
	prefix, _ := path.Split(mapFrame)
	if base := n.firstLinked(mapFrame, prefix+baseFrames[0], prefix+baseFrames[1], baseFrames[0], baseFrames[1]); base != "" {
		return base
	}
	if last := n.robot.Load(); last != nil && last.mapFrame == mapFrame {
		return last.baseFrame
	}
	return sensorFrame
}

// placement is where a sensor and its robot were when a message was stamped.
type placement struct {
	sensor tf.Transform
	robot  robotPose
}

// locate places a message in the map frame. If the robot's own transform is late, its
// latest will do, unless exact is set.
func (n *node) locate(mapFrame string, a arrival, exact bool) (p placement, err error) {
	if p.sensor, _, err = n.transforms.Lookup(mapFrame, a.frame, a.stamp); err != nil {
		return p, err
	}
	p.robot = robotPose{mapFrame: mapFrame, baseFrame: n.baseFrameFor(mapFrame, a.frame), stamp: a.stamp}
	if a.stamp.IsZero() {
		p.robot.stamp = a.at.ros
	}
	p.robot.pose, _, err = n.transforms.Lookup(mapFrame, p.robot.baseFrame, a.stamp)
	if err != nil && !exact {
		p.robot.pose, _, err = n.transforms.Lookup(mapFrame, p.robot.baseFrame, time.Time{})
	}
	return p, err
}

// inWorldFrame reports whether a cloud was carried into a frame that the robot moves
// through. Its rays did not start at that frame's origin, so it must not clear.
func (n *node) inWorldFrame(cloudFrame string, robot *robotPose) bool {
	switch {
	case cloudFrame == robot.baseFrame:
		return false
	case isOdometry(cloudFrame) || slices.Contains(worldFrames, path.Base(cloudFrame)):
		return true
	default:
		// The map frame and those above it stand still, unless they ride on the robot.
		return slices.Contains(n.transforms.Lineage(robot.mapFrame), cloudFrame) &&
			!slices.Contains(n.transforms.Lineage(cloudFrame), robot.baseFrame)
	}
}

// robotInWorldFrame returns the robot's latest position in a cloud's frame, if that is a world frame.
func (n *node) robotInWorldFrame(cloudFrame string) (position r3.Vec, ok bool) {
	mapFrame, _ := n.mapFrameFor(cloudFrame)
	robot := robotPose{mapFrame: mapFrame, baseFrame: n.baseFrameFor(mapFrame, cloudFrame)}
	if !n.inWorldFrame(cloudFrame, &robot) {
		return position, false
	}
	pose, _, err := n.transforms.Lookup(cloudFrame, robot.baseFrame, time.Time{})
	return pose.Translation, err == nil
}

// noteRobot keeps the pose of the newest scan. One that is much older than the last
// follows a jump of the clock. The caller holds n.writing.
func (n *node) noteRobot(robot robotPose) {
	if last := n.robot.Load(); last != nil && last.mapFrame == robot.mapFrame {
		if older := last.stamp.Sub(robot.stamp); older > 0 && older < leastJump {
			return
		}
	}
	n.robot.Store(&robot)
}
