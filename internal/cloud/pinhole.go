package cloud

import (
	"cmp"
	"fmt"
	"math"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
)

// pinhole is a camera without distortion.
type pinhole struct {
	// The optical axis meets the image at this column and row, and the tangent of a
	// ray's angle grows by so much with each.
	column, row, perColumn, perRow float64
	// alongX says that the frame has x forward and z up, unlike an optical one.
	alongX bool
}

// newPinhole reads a camera_info as image_geometry does for a rectified image: by its
// projection matrix, region of interest and binning. If it has no projection, K will do.
func newPinhole(info *sensor_msgs.CameraInfo, m *sensor_msgs.Image) (pinhole, error) {
	fx, fy, cx, cy := info.P[0], info.P[5], info.P[2], info.P[6]
	if fx == 0 {
		fx, fy, cx, cy = info.K[0], info.K[4], info.K[2], info.K[5]
	}
	if !(min(fx, fy) >= 1 && max(fx, fy, math.Abs(cx), math.Abs(cy)) <= limits.Coordinate) {
		return pinhole{}, fmt.Errorf("camera_info has focal lengths %g and %g and centre (%g, %g): calibrate the camera", fx, fy, cx, cy)
	}
	binX, binY := max(info.BinningX, 1), max(info.BinningY, 1)
	width, height := cmp.Or(info.Roi.Width, info.Width)/binX, cmp.Or(info.Roi.Height, info.Height)/binY
	if width != m.Width || height != m.Height {
		return pinhole{}, fmt.Errorf("camera_info is for %d x %d pixels, but the image has %d x %d", width, height, m.Width, m.Height)
	}
	return pinhole{
		column: (cx - float64(info.Roi.XOffset)) / float64(binX), perColumn: float64(binX) / fx,
		row: (cy - float64(info.Roi.YOffset)) / float64(binY), perRow: float64(binY) / fy,
	}, nil
}

// ray returns the point that a pixel shows at a depth of 1.
func (c *pinhole) ray(column, row int) r3.Vec {
	right, down := (float64(column)-c.column)*c.perColumn, (float64(row)-c.row)*c.perRow
	if c.alongX {
		return r3.Vec{X: 1, Y: -right, Z: -down}
	}
	return r3.Vec{X: right, Y: down, Z: 1}
}

// fitAxis finds one axis of a pinhole from some pixels' numbers and their rays' tangents. It
// fails unless they spread out, and all lie within two pixels of the fit.
func fitAxis(pixels, tangents []float64) (centre, perPixel float64, ok bool) {
	var middle, tangent, variance, covariance float64
	share := 1 / float64(len(pixels))
	for i, pixel := range pixels {
		middle, tangent = middle+share*pixel, tangent+share*tangents[i]
	}
	for i, pixel := range pixels {
		variance, covariance = variance+share*(pixel-middle)*(pixel-middle), covariance+share*(pixel-middle)*(tangents[i]-tangent)
	}
	perPixel = covariance / variance
	centre = middle - tangent/perPixel
	for i, pixel := range pixels {
		if !(math.Abs(centre+tangents[i]/perPixel-pixel) < 2) {
			return 0, 0, false
		}
	}
	return centre, perPixel, variance > 8*8
}
