package frames

import (
	"path"
	"slices"
)

// worldFrames are the usual names of frames that are fixed to the ground, besides odometry's.
var worldFrames = []string{"map", "earth", "world", "utm"}

// isFixed reports whether a frame is one that the robot moves through.
func (t *Tracker) isFixed(frame string, c Choice) bool {
	switch {
	case frame == c.Base:
		return false
	case IsOdometry(frame) || slices.Contains(worldFrames, path.Base(frame)):
		return true
	default:
		// The map frame and those above it stand still, unless they ride on the robot.
		return slices.Contains(t.buffer.Lineage(c.Map), frame) && !slices.Contains(t.buffer.Lineage(frame), c.Base)
	}
}
