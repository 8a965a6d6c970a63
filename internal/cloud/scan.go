package cloud

import (
	"fmt"
	"math"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/tf"
)

// touching is the range, in metres, that is given to a beam that says only "too near".
const touching = 0.001

// DecodeScan fills the sweep from a LaserScan, whose beams lie in the plane z = 0.
// A scan with bad angles or limits is an error, and leaves the sweep empty.
//
// Ranges mean what REP 117 says: -Inf is too near, +Inf is no return and NaN is a fault.
// Exactly range_max is no return too, as in laser_geometry. Zero, or a number past
// range_max, is how older drivers say any of the three, so it is never more than a
// beam that came back empty.
func (s *Sweep) DecodeScan(m *sensor_msgs.LaserScan, f Filter) error {
	s.reset()
	if err := checkScan(m); err != nil {
		return err
	}
	// The ranges are compared as they were sent, since a round trip through x and y blurs them.
	within, past := &shell{outer: math.MaxFloat64}, &shell{}
	for i, measured := range m.Ranges {
		switch r, direction := float64(measured), directionOf(m, i); {
		case math.IsNaN(r):
			s.Skipped.NotFinite++
		case r == 0:
			s.Skipped.TooNear++
			s.NoReturn = append(s.NoReturn, tf.Narrow(direction))
		case r < 0 || measured < m.RangeMin || r < f.MinRange:
			s.Skipped.TooNear++
			s.TooNear = append(s.TooNear, tf.Narrow(r3.Scale(max(r, touching), direction)))
		case math.IsInf(r, 1):
			s.Skipped.NotFinite++
			s.addOpen(direction, 1, reach(m, f), &f)
		case measured == m.RangeMax:
			s.Skipped.TooFar++
			s.addOpen(direction, 1, reach(m, f), &f)
		case measured > m.RangeMax || r > limits.Coordinate:
			s.Skipped.TooFar++
			s.NoReturn = append(s.NoReturn, tf.Narrow(direction))
		case r > f.MaxRange:
			s.addTimed(r3.Scale(r, direction), float64(i), past, f.Motion)
		default:
			s.addTimed(r3.Scale(r, direction), float64(i), within, f.Motion)
		}
	}
	s.judgeSight(len(m.Ranges))
	return nil
}

func checkScan(m *sensor_msgs.LaserScan) error {
	switch {
	case len(m.Ranges) == 0:
		return nil
	case len(m.Ranges) > limits.ScanBeams:
		return fmt.Errorf("the scan's %d beams are over the limit of %d", len(m.Ranges), limits.ScanBeams)
	case !finite(float64(m.AngleMin)) || !finite(float64(m.AngleIncrement)):
		return fmt.Errorf("the scan's angle_min %g and angle_increment %g must be finite", m.AngleMin, m.AngleIncrement)
	case m.AngleIncrement == 0 && len(m.Ranges) > 1:
		return fmt.Errorf("the scan has %d beams but its angle_increment is 0", len(m.Ranges))
	case !(m.RangeMax > 0 && m.RangeMax >= m.RangeMin):
		return fmt.Errorf("the scan's range_min %g and range_max %g leave no valid range", m.RangeMin, m.RangeMax)
	}
	return nil
}

// reach returns how far a beam that met nothing is known to be free. A scan that
// states no real limit is believed up to the filter's.
func reach(m *sensor_msgs.LaserScan, f Filter) float64 {
	if m.RangeMax <= limits.Coordinate {
		return float64(m.RangeMax)
	}
	return min(f.MaxRange, limits.Coordinate)
}

// directionOf returns a beam's unit vector. Drivers disagree on whether angle_max is
// the last beam or the one after, so it plays no part.
func directionOf(m *sensor_msgs.LaserScan, beam int) r3.Vec {
	sin, cos := math.Sincos(float64(m.AngleMin) + float64(beam)*float64(m.AngleIncrement))
	return r3.Vec{X: cos, Y: sin}
}
