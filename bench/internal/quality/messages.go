package quality

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"

	"github.com/unis/unis/internal/realdata"
)

const baseFrame, sensorFrame = "base_footprint", "sensor"

// stamp returns the ROS time of a recording's moment.
func stamp(seconds float64) time.Time {
	return time.Unix(1000, 0).Add(time.Duration(seconds * float64(time.Second)))
}

func header(r *realdata.Recording, scan int) std_msgs.Header {
	return std_msgs.Header{Stamp: stamp(r.Times[scan]), FrameId: sensorFrame}
}

// Message returns one of a recording's scans as a ROS message.
func Message(r *realdata.Recording, scan int) any {
	if r.Camera != nil {
		return depthImage(r, scan)
	}
	return laserScan(r, scan)
}

// laserScan returns a lidar's scan as its driver would send it.
func laserScan(r *realdata.Recording, scan int) *sensor_msgs.LaserScan {
	l, ranges := r.Lidar, make([]float32, len(r.Scans[scan]))
	for i, millimetres := range r.Scans[scan] {
		if ranges[i] = float32(float64(millimetres) / 1000); millimetres == 0 {
			ranges[i] = float32(math.Inf(1))
		}
	}
	return &sensor_msgs.LaserScan{
		Header:   header(r, scan),
		AngleMin: float32(l.AngleMin), AngleMax: float32(l.AngleMin + l.AngleIncrement*float64(len(ranges)-1)),
		AngleIncrement: float32(l.AngleIncrement), TimeIncrement: float32(l.TimeIncrement),
		RangeMin: float32(l.RangeMin), RangeMax: float32(l.RangeMax), Ranges: ranges,
	}
}

// depthImage returns a camera's frame as an Astra's driver would send it.
func depthImage(r *realdata.Recording, scan int) *sensor_msgs.Image {
	m := &sensor_msgs.Image{
		Header: header(r, scan), Width: uint32(r.Camera.Width), Height: uint32(r.Camera.Height),
		Encoding: "16UC1", Step: uint32(2 * r.Camera.Width),
	}
	for _, millimetres := range r.Scans[scan] {
		m.Data = binary.LittleEndian.AppendUint16(m.Data, millimetres)
	}
	return m
}

func cameraInfo(r *realdata.Recording) *sensor_msgs.CameraInfo {
	c := r.Camera
	return &sensor_msgs.CameraInfo{Width: uint32(c.Width), Height: uint32(c.Height), K: [9]float64{c.Fx, 0, c.Cx, 0, c.Fy, c.Cy, 0, 0, 1}}
}
