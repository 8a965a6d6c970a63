package frames

import (
	"path"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// worldFrames are the usual names of frames that are fixed to the ground, and that no restart moves.
var worldFrames = []string{"map", "earth", "world", "utm"}

func isWorld(frame string) bool { return slices.Contains(worldFrames, path.Base(frame)) }

func hasFixedName(frame string) bool {
	return isWorld(frame) || IsOdometry(frame) || path.Base(frame) == lidarOdometryFrame
}

// isCamera knows REP 103's suffix for a camera's own frame.
func isCamera(frame string) bool { return strings.Contains(path.Base(frame), "optical") }

// isFixed reports whether a message is in a frame that the robot moves through, rather than in its sensor's.
func (t *Tracker) isFixed(h Header, c Choice) bool {
	switch {
	case h.Frame == c.Base:
		// Without a robot in TF, the frame is the sensor's. Lidar odometry's robot may only be late.
		return path.Base(h.Frame) == lidarOdometryFrame
	case hasFixedName(h.Frame):
		return true
	case slices.Contains(t.buffer.Lineage(h.Frame), c.Base):
		return false
	}
	// The map frame and those above it stand still. So does what is bolted to them, but that may be a
	// sensor on a wall, so it counts only for a cloud that does not show its sensor's layout.
	return slices.ContainsFunc(t.buffer.Lineage(c.Map.Name), func(still string) bool {
		return h.Frame == still || !h.Organized && !isCamera(h.Frame) && t.isRigid(still, h.Frame) && !t.isRigid(still, c.Base)
	})
}

// isRigid reports whether static transforms alone link two frames.
func (t *Tracker) isRigid(a, b string) bool {
	_, stamp, err := t.buffer.Lookup(a, b, time.Time{})
	return err == nil && stamp.IsZero()
}

// travellerIn returns a child that moves through a frame as a robot does, or "". Unless the frame's
// name says that it is fixed, the child must have travelled or be far off, as no wheel or joint is.
func (t *Tracker) travellerIn(frame string) string {
	const travelled, farOff = 0.05, 1.0
	if IsBase(frame) || isCamera(frame) { // What moves in these is a limb, or a tracked object.
		return ""
	}
	movers := t.buffer.Movers(frame)
	for _, m := range movers {
		if r3.Norm(r3.Sub(m.Newest.Translation, m.Oldest.Translation)) > travelled || r3.Norm(m.Newest.Translation) > farOff {
			return m.Frame
		}
	}
	if len(movers) > 0 && hasFixedName(frame) {
		return movers[0].Frame
	}
	return ""
}

// RidesOnRobot reports whether a frame moves through an odometry frame.
func (t *Tracker) RidesOnRobot(frame string) bool {
	lineage := t.buffer.Lineage(frame)
	i := slices.IndexFunc(lineage, IsOdometry)
	return i > 0 && !hasFixedName(frame) && !t.isRigid(lineage[i], frame)
}
