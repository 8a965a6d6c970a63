package track

import (
	"errors"
	"fmt"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/limits"
)

// Fix is a NavSatFix as it was received, and where the robot was at the time.
type Fix struct {
	Stamp   time.Time
	Frame   string
	Status  int8
	Service uint16
	// Altitude plays no part in distances, and may be NaN.
	Latitude, Longitude, Altitude float64
	Covariance                    [9]float64
	CovarianceType                uint8

	// Position is the robot's in the frame MapFrame, which is empty if it is not known.
	MapFrame string
	Position r3.Vec
}

// statusUnknown is what a driver sends if it never sets the status, since ROS 2 Jazzy.
const statusUnknown = -2

// Place returns where on the ellipsoid the fix lies.
func (f *Fix) Place() geo.LatLon { return geo.LatLon{Lat: f.Latitude, Lon: f.Longitude} }

// Validate reports why a fix is of no use, if it is not.
func (f *Fix) Validate() error {
	switch {
	case f.Status < 0 && f.Status != statusUnknown:
		return fmt.Errorf("the receiver has no fix (status %d)", f.Status)
	case f.Latitude == 0 && f.Longitude == 0:
		return errors.New("latitude and longitude are both 0, which receivers send when they have no fix")
	case max(len(f.Frame), len(f.MapFrame)) > limits.NameBytes:
		return fmt.Errorf("the frame's name is longer than %d bytes", limits.NameBytes)
	case !(r3.Norm(f.Position) <= limits.Coordinate):
		return fmt.Errorf("the robot's position must be finite and within %g m", limits.Coordinate)
	}
	return f.Place().Validate()
}
