package floor

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// Levels labels the scans of one 2-D lidar. A level scan never measures floor. A tilted one,
// as on a ramp, meets the floor along a line, and a wall across its way looks just the same.
// So the scan's lowest returns are floor only at a height where the robot has stood level.
// The zero value is ready.
type Levels struct {
	stoodAt []float64 // Heights in the map's frame, the latest last.
	heights []float64
}

const (
	// levelSine is the sine of the greatest tilt that counts as level, 1.5°.
	levelSine = 0.026
	// drift is how far the floor may seem to have risen or sunk since the robot stood on it.
	drift = 0.08
	// A lidar that is less far above the base frame may be that frame, which then says
	// nothing of the floor's height.
	lowestMount = 0.08
	mostLevels  = 16
)

// Label returns, in dst's storage, whether each point is floor. The points are finite, and
// in the base frame. The poses of the lidar and the base are in the map's.
func (l *Levels) Label(dst []bool, points [][3]float32, lidar, base tf.Transform) []bool {
	dst = append(dst[:0], make([]bool, len(points))...)
	if isLevel(base) {
		l.stoodAt = slices.DeleteFunc(l.stoodAt, func(z float64) bool { return math.Abs(z-base.Translation.Z) < drift/2 })
		l.stoodAt = append(l.stoodAt[max(0, len(l.stoodAt)-mostLevels):], base.Translation.Z)
	}
	if isLevel(lidar) || lidar.Translation.Z-base.Translation.Z < lowestMount || len(points) == 0 {
		return dst
	}
	l.heights = l.heights[:0]
	for _, p := range points {
		l.heights = append(l.heights, base.Apply(tf.Widen(p)).Z)
	}
	// The robot may rock by half a degree more than its odometry knows.
	slack := func(i int) float64 { return thickness + 0.01*r3.Norm(tf.Widen(points[i])) }
	lowest := slices.Index(l.heights, slices.Min(l.heights))
	for _, level := range l.stoodAt {
		if level > base.Translation.Z+drift || math.Abs(level-l.heights[lowest]) > drift/2+slack(lowest) {
			continue
		}
		for i, z := range l.heights {
			dst[i] = dst[i] || z <= min(max(level, l.heights[lowest])+slack(i), lidar.Translation.Z-lowestMount)
		}
	}
	return dst
}

// isLevel also holds for a lidar that is mounted upside down.
func isLevel(pose tf.Transform) bool {
	up := pose.Rotate(r3.Vec{Z: 1})
	return math.Hypot(up.X, up.Y) < levelSine
}
