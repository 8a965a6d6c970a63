package cloud

import (
	"fmt"
	"math"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
)

// DecodeScan fills the sweep from a LaserScan, whose beams lie in the plane z = 0.
// A scan with bad angles or limits is an error, and leaves the sweep empty.
//
// Ranges mean what REP 117 says: -Inf is too near, +Inf is no return and NaN is a
// fault. A number outside the scan's own limits, or zero, is how older drivers
// say any of the three, so it neither marks nor shows free space.
func (s *Sweep) DecodeScan(m *sensor_msgs.LaserScan, f Filter) error {
	if err := checkScan(m); err != nil {
		s.reset(0)
		return err
	}
	s.reset(len(m.Ranges))
	for i, measured := range m.Ranges {
		switch r := float64(measured); {
		case math.IsNaN(r):
			s.Skipped.NotFinite++
		case r <= 0 || measured < m.RangeMin || r < f.MinRange:
			s.Skipped.TooNear++
		case math.IsInf(r, 1):
			s.Skipped.NotFinite++
			if f.InfIsFree {
				s.Beyond = append(s.Beyond, s.local(alongBeam(m, i, reach(m, f))))
			}
		case measured > m.RangeMax || r > limits.Coordinate:
			s.Skipped.TooFar++
		case r > f.MaxRange:
			s.Skipped.TooFar++
			s.Beyond = append(s.Beyond, s.local(alongBeam(m, i, r)))
		default:
			s.Points = append(s.Points, s.local(alongBeam(m, i, r)))
		}
	}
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

// alongBeam returns the point at a distance along a beam. Drivers disagree on
// whether angle_max is the last beam or the one after, so it plays no part.
func alongBeam(m *sensor_msgs.LaserScan, beam int, distance float64) r3.Vec {
	sin, cos := math.Sincos(float64(m.AngleMin) + float64(beam)*float64(m.AngleIncrement))
	return r3.Vec{X: distance * cos, Y: distance * sin}
}
