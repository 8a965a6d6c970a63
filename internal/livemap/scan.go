package livemap

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// Scan is one sweep of one sensor.
type Scan struct {
	// Points are the returns, in the sensor's frame. They mark and clear.
	Points [][3]float32
	// MaxRangeRays are the ends of beams that only clear, such as returns from too far away.
	MaxRangeRays [][3]float32
	// NoReturn are the directions, of any length, of beams that came back empty. Nothing may
	// have been there, or something dark, so they are only weak evidence of free space.
	// They are given as measured, without de-skewing.
	NoReturn [][3]float32
	// TooNear are the ends of beams that were stopped inside MinRange. They mark nothing,
	// and hide what lies behind them.
	TooNear [][3]float32
	// Flat says that the scan is a 2-D one. It is needed only where de-skewing has lifted
	// the points out of the sensor's x-y plane.
	Flat bool
	// Sensor and Base are the poses of the sensor and of the robot in the map's frame.
	Sensor, Base tf.Transform
	// Nothing nearer to the sensor than MinRange, or farther than MaxRange, is cleared.
	// A MaxRange of 0 is no limit.
	MinRange, MaxRange float64
	// NoViewpoint says that the beams did not start at the origin of the points' frame,
	// as in a cloud that was already moved into a world frame. Such a scan clears nothing.
	NoViewpoint bool
	// NoMarking keeps the scan from adding points, and NoClearing from removing any.
	NoMarking, NoClearing bool
	// Time is the node's time, as for [Map.Advance]. It is not the sensor's stamp.
	Time time.Time
}

// isFlat reports whether the scan is a 2-D one: it says so, or all its beams lie in the
// sensor's x-y plane.
func (s *Scan) isFlat() bool {
	lifted := func(p [3]float32) bool { return p[2] > 1e-4 || p[2] < -1e-4 }
	return s.Flat || len(s.Points)+len(s.MaxRangeRays)+len(s.NoReturn) > 0 &&
		!slices.ContainsFunc(s.Points, lifted) && !slices.ContainsFunc(s.MaxRangeRays, lifted) && !slices.ContainsFunc(s.NoReturn, lifted)
}

// place returns roughly where the scan lies in the map's frame. Without a viewpoint it
// takes the median of three points, which one wild point cannot move.
func (s *Scan) place() r3.Vec {
	if !s.NoViewpoint || len(s.Points) == 0 {
		return s.Sensor.Translation
	}
	var median [3]float32
	a, b, c := s.Points[0], s.Points[len(s.Points)/2], s.Points[len(s.Points)-1]
	for i := range median {
		median[i] = max(min(a[i], b[i]), min(max(a[i], b[i]), c[i]))
	}
	if !storable(&median) {
		return s.Sensor.Translation
	}
	return s.Sensor.Apply(tf.Widen(median))
}
