package quality

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"

	"github.com/unis/unis/internal/realdata"
	"github.com/unis/unis/internal/tf"
)

const sensorFrame = "sensor"

// stamp returns the ROS time of a recording's moment.
func stamp(seconds float64) time.Time {
	return time.Unix(1000, 0).Add(time.Duration(seconds * float64(time.Second)))
}

func header(r *realdata.Recording, scan int) std_msgs.Header {
	return std_msgs.Header{Stamp: stamp(r.Times[scan]), FrameId: sensorFrame}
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

// PointCloud returns a camera's frame as an Astra's driver would send it.
func PointCloud(r *realdata.Recording, scan int) *sensor_msgs.PointCloud2 {
	const step = 16
	c, nan := r.Camera, float32(math.NaN())
	m := &sensor_msgs.PointCloud2{
		Header: header(r, scan), Width: uint32(c.Width), Height: uint32(c.Height),
		PointStep: step, RowStep: uint32(step * c.Width), Data: make([]byte, step*c.Width*c.Height),
	}
	for i, name := range []string{"x", "y", "z"} {
		m.Fields = append(m.Fields, sensor_msgs.PointField{Name: name, Offset: uint32(4 * i), Datatype: sensor_msgs.PointField_FLOAT32, Count: 1})
	}
	for pixel, millimetres := range r.Scans[scan] {
		p := [3]float32{nan, nan, nan}
		if millimetres > 0 {
			p = tf.Narrow(r.Local(scan, pixel))
		}
		for i, x := range p {
			binary.LittleEndian.PutUint32(m.Data[step*pixel+4*i:], math.Float32bits(x))
		}
	}
	return m
}
