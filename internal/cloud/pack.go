package cloud

import (
	"encoding/binary"
	"math"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// narrowReach is the coordinate from which float32 steps by a millimetre or more.
const narrowReach = 8192

// NeedsWide reports whether float32 is too coarse for a point.
func NeedsWide(p r3.Vec) bool {
	return math.Abs(p.X) >= narrowReach || math.Abs(p.Y) >= narrowReach || math.Abs(p.Z) >= narrowReach
}

// Layout describes the points of a published cloud. The zero value is x, y and z
// in float32, the only type that rviz and PCL read.
type Layout struct {
	Wide         bool   // Whether x, y and z are float64.
	Extra        string // The name of a fourth field, if any.
	ExtraIsCount bool   // Whether that field is uint32 and not float32.
}

// Step returns the bytes in a point.
func (l Layout) Step() int {
	step := 3 * datatypeSizes[l.axisType()]
	if l.Extra != "" {
		step += 4
	}
	return step
}

func (l Layout) axisType() uint8 {
	if l.Wide {
		return sensor_msgs.PointField_FLOAT64
	}
	return sensor_msgs.PointField_FLOAT32
}

func (l Layout) fields() []sensor_msgs.PointField {
	size := uint32(datatypeSizes[l.axisType()])
	fields := []sensor_msgs.PointField{
		{Name: "x", Offset: 0, Datatype: l.axisType(), Count: 1},
		{Name: "y", Offset: size, Datatype: l.axisType(), Count: 1},
		{Name: "z", Offset: 2 * size, Datatype: l.axisType(), Count: 1},
	}
	if l.Extra == "" {
		return fields
	}
	extra := sensor_msgs.PointField{Name: l.Extra, Offset: 3 * size, Datatype: sensor_msgs.PointField_FLOAT32, Count: 1}
	if l.ExtraIsCount {
		extra.Datatype = sensor_msgs.PointField_UINT32
	}
	return append(fields, extra)
}

// Packer builds a cloud of one row, point by point.
type Packer struct {
	header std_msgs.Header
	layout Layout
	data   []byte
	dense  bool
}

// NewPacker returns a packer with room for capacity points. It grows if given more.
func NewPacker(header std_msgs.Header, l Layout, capacity int) *Packer {
	return &Packer{header, l, make([]byte, 0, capacity*l.Step()), true}
}

// Add appends a point. It ignores extra if the layout has no fourth field.
func (p *Packer) Add(point r3.Vec, extra float64) {
	data := p.data
	if p.layout.Wide {
		data = appendFloat64(appendFloat64(appendFloat64(data, point.X), point.Y), point.Z)
	} else {
		data = appendFloat32(appendFloat32(appendFloat32(data, point.X), point.Y), point.Z)
	}
	switch {
	case p.layout.Extra == "":
	case p.layout.ExtraIsCount:
		data = binary.LittleEndian.AppendUint32(data, uint32(extra))
	default:
		data = appendFloat32(data, extra)
	}
	p.data = data
	p.dense = p.dense && finite(point.X+point.Y+point.Z)
}

// Cloud returns the points added so far.
func (p *Packer) Cloud() *sensor_msgs.PointCloud2 {
	step := p.layout.Step()
	return &sensor_msgs.PointCloud2{
		Header:    p.header,
		Height:    1,
		Width:     uint32(len(p.data) / step),
		Fields:    p.layout.fields(),
		PointStep: uint32(step),
		RowStep:   uint32(len(p.data)),
		Data:      p.data,
		IsDense:   p.dense,
	}
}

// Pack returns points as one row of float32 x, y and z.
func Pack(header std_msgs.Header, points [][3]float32) *sensor_msgs.PointCloud2 {
	packer := NewPacker(header, Layout{}, len(points))
	for _, p := range points {
		packer.Add(tf.Widen(p), 0)
	}
	return packer.Cloud()
}

// PackRows is [Pack] for an image, row by row. The width must be positive and
// divide the number of points.
func PackRows(header std_msgs.Header, points [][3]float32, width int) *sensor_msgs.PointCloud2 {
	m := Pack(header, points)
	m.Width, m.Height, m.RowStep = uint32(width), uint32(len(points)/width), uint32(width)*m.PointStep
	return m
}

func appendFloat32(data []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(x)))
}

func appendFloat64(data []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
}
