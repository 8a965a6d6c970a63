package cloud

import (
	"fmt"
	"math"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/pool"
	"github.com/unis/unis/internal/tf"
)

// DecodeDepth fills the sweep from a depth image, in its optical frame: z forward, x right
// and y down. A bad image, or a camera_info that does not fit it, is an error and leaves
// the sweep empty.
//
// Depths mean what REP 118 says: 0 and NaN are no reading, -Inf is too near and +Inf is
// no return. In 16UC1, 65535 stands for +Inf.
func (s *Sweep) DecodeDepth(m *sensor_msgs.Image, info *sensor_msgs.CameraInfo, f Filter) error {
	s.reset()
	image, err := newDepthImage(m)
	if err != nil || image.width*image.height == 0 {
		return err
	}
	camera, err := newPinhole(info, m)
	if err != nil {
		return err
	}
	sh, reach := f.shell(), min(f.MaxRange, limits.Coordinate)
	grid := pool.Grid{Width: image.width, Height: image.height, Pitch: max(camera.perColumn, camera.perRow)}
	s.Skipped.NotFinite += s.poolGrid(grid, &camera, image.millimetres, &f, func(tiles []pool.Tile) {
		for _, t := range tiles {
			ray, count := camera.ray(int(t.Column), int(t.Row)), int(t.Pixels)
			switch depth := image.at(int(t.Column), int(t.Row)); {
			case depth < 0:
				s.Skipped.TooNear += count
				s.TooNear = append(s.TooNear, tf.Narrow(r3.Scale(touching, ray)))
			case math.IsInf(depth, 1):
				s.Skipped.NotFinite += count
				s.addOpen(r3.Unit(ray), count, reach, &f)
			default:
				s.add(r3.Scale(depth, ray), count, sh)
			}
		}
	})
	s.judgeSight(grid.Width * grid.Height)
	return nil
}

// depthImage reads an Image in place.
type depthImage struct {
	data                []byte
	width, height, step int
	pixel               field
}

func newDepthImage(m *sensor_msgs.Image) (depthImage, error) {
	pixel := field{bigEndian: m.IsBigendian != 0}
	switch m.Encoding {
	case "16UC1":
		pixel.size, pixel.datatype = 2, sensor_msgs.PointField_UINT16
	case "32FC1":
		pixel.size, pixel.datatype = 4, sensor_msgs.PointField_FLOAT32
	default:
		return depthImage{}, fmt.Errorf("the image's encoding is %.32q, but a depth image is 16UC1 in millimetres or 32FC1 in metres", m.Encoding)
	}
	if m.Width > limits.ImageSide || m.Height > limits.ImageSide {
		return depthImage{}, fmt.Errorf("the image's %d x %d pixels are over the limit of %d a side", m.Width, m.Height, limits.ImageSide)
	}
	step, fits := trueRowStep(len(m.Data), m.Height, m.Step, int64(m.Width)*int64(pixel.size))
	if !fits {
		return depthImage{}, fmt.Errorf("the image has %d bytes of data, but %d x %d pixels of %s take %d (step is %d)",
			len(m.Data), m.Width, m.Height, m.Encoding, int(m.Width*m.Height)*pixel.size, m.Step)
	}
	return depthImage{m.Data, int(m.Width), int(m.Height), step, pixel}, nil
}

// at returns a pixel's depth in metres.
func (d *depthImage) at(column, row int) float64 {
	switch depth := d.pixel.read(d.data[row*d.step+column*d.pixel.size:]); {
	case d.pixel.isFloat():
		return depth
	case depth == pool.Farthest:
		return math.Inf(1)
	default:
		return depth / 1000
	}
}

// millimetres writes one row for pooling.
func (d *depthImage) millimetres(depths []uint16, row int) {
	data := d.data[row*d.step:][:d.width*d.pixel.size]
	switch {
	case d.pixel.bigEndian:
		for i := range depths {
			depths[i] = pool.Millimetres(float32(d.at(i, row) + 1e-4))
		}
	case d.pixel.isFloat():
		pool.FromMetres(depths, data, d.pixel.size)
	default:
		pool.FromMillimetres(depths, data)
	}
}
