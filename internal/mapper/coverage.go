package mapper

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/tf"
)

// Coverage is the heights at which an obstacle would now enter the map.
type Coverage struct {
	all    bool             // Some sensor sees in three dimensions.
	planes []tf.Transform   // The poses of those that see a level plane.
	stored livemap.Interval // Heights above the robot.
	robot  tf.Transform
}

// Coverage returns what the sensors can see that have lately had a usable return.
func (s *Snapshot) Coverage() Coverage {
	c := Coverage{stored: livemap.Interval{Min: s.Config.MinHeight, Max: s.Config.MaxHeight}}
	if s.Robot != nil {
		c.robot = s.Robot.Pose
	}
	for _, sensor := range s.markingSensors {
		switch {
		case s.since(sensor.saw) > s.Config.StaleAfter:
		case sensor.plane == nil:
			c.all = true
		default:
			c.planes = append(c.planes, *sensor.plane)
		}
	}
	return c
}

// Check refuses a band of heights above a place in the map that no sensor can see into. It
// would hold no points whatever stood there.
func (c *Coverage) Check(at r3.Vec, band livemap.Interval) error {
	if up := r3.Dot(c.robot.Rotate(r3.Vec{Z: 1}), r3.Sub(at, c.robot.Translation)); !overlaps(c.stored, band, up) && !overlaps(c.stored, band, at.Z-c.robot.Translation.Z) {
		return fmt.Errorf("the band lies outside the heights that the node stores, which its parameters "+
			"min_height and max_height limit to %g to %g above the robot", c.stored.Min, c.stored.Max)
	}
	if c.all {
		return nil
	}
	var heights []float64
	for _, plane := range c.planes {
		// On a slope the plane climbs with the path. When the robot only rocks, its mean height counts.
		normal, offset := plane.Rotate(r3.Vec{Z: 1}), r3.Sub(plane.Translation, at)
		if band.Contains(offset.Z) || math.Abs(normal.Z) > 0 && band.Contains(r3.Dot(normal, offset)/normal.Z) {
			return nil
		}
		heights = append(heights, plane.Translation.Z)
	}
	return fmt.Errorf("every input that can see is a flat scan outside the band: min_height and max_height "+
		"span z = %.3f to %.3f in the map frame, but the scans lie at z = %.3f", at.Z+band.Min, at.Z+band.Max, heights)
}

func overlaps(a, b livemap.Interval, raiseB float64) bool {
	return b.Min+raiseB <= a.Max && b.Max+raiseB >= a.Min
}
