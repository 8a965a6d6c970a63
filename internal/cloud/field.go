package cloud

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
)

// Recent ROS 2 releases add these datatypes to PointField.
const (
	fieldInt64  = 9
	fieldUint64 = 10
)

// datatypeSizes gives the bytes in each numeric datatype.
var datatypeSizes = map[uint8]int{
	sensor_msgs.PointField_INT8: 1, sensor_msgs.PointField_UINT8: 1,
	sensor_msgs.PointField_INT16: 2, sensor_msgs.PointField_UINT16: 2,
	sensor_msgs.PointField_INT32: 4, sensor_msgs.PointField_UINT32: 4, sensor_msgs.PointField_FLOAT32: 4,
	fieldInt64: 8, fieldUint64: 8, sensor_msgs.PointField_FLOAT64: 8,
}

// field is where one number lies within a point, and how it is written.
type field struct {
	offset, size int
	datatype     uint8
	bigEndian    bool
}

// findAxes locates x, y and z.
func findAxes(m *sensor_msgs.PointCloud2) (axes [3]field, err error) {
	names := [3]string{"x", "y", "z"}
	for i, name := range names {
		if axes[i], err = findField(m, name); err != nil {
			return axes, err
		}
		if j := slices.IndexFunc(axes[:i], axes[i].overlaps); j >= 0 {
			return axes, fmt.Errorf("the fields %s and %s overlap, at offsets %d and %d",
				names[j], name, axes[j].offset, axes[i].offset)
		}
	}
	return axes, nil
}

func findField(m *sensor_msgs.PointCloud2, name string) (field, error) {
	i := slices.IndexFunc(m.Fields, func(f sensor_msgs.PointField) bool { return f.Name == name })
	if i < 0 {
		// Clouds replayed from surveyors' files have X, Y and Z.
		i = slices.IndexFunc(m.Fields, func(f sensor_msgs.PointField) bool { return strings.EqualFold(f.Name, name) })
	}
	if i < 0 {
		return field{}, fmt.Errorf("the cloud has no field %s", name)
	}
	f := m.Fields[i]
	size, numeric := datatypeSizes[f.Datatype]
	if !numeric {
		return field{}, fmt.Errorf("the field %s has datatype %d, which is not a type of number", name, f.Datatype)
	}
	if end := int64(f.Offset) + int64(size); end > int64(m.PointStep) {
		return field{}, fmt.Errorf("the field %s ends at byte %d, beyond point_step %d", name, end, m.PointStep)
	}
	return field{int(f.Offset), size, f.Datatype, m.IsBigendian}, nil
}

// isNative reports whether x, y and z are little-endian float32 side by side, as
// every driver that we know of sends them.
func isNative(axes [3]field) bool {
	for i, f := range axes {
		if f != (field{offset: axes[0].offset + 4*i, size: 4, datatype: sensor_msgs.PointField_FLOAT32}) {
			return false
		}
	}
	return true
}

func float32At(b []byte) float32 { return math.Float32frombits(binary.LittleEndian.Uint32(b)) }

func (f field) overlaps(g field) bool {
	return f.offset < g.offset+g.size && g.offset < f.offset+f.size
}

// fitsFloat32 reports whether float32 holds every value of the field exactly.
func (f field) fitsFloat32() bool {
	return f.size <= 2 || f.datatype == sensor_msgs.PointField_FLOAT32
}

// read returns the field's value in the point that starts at point[0].
func (f field) read(point []byte) float64 {
	raw := f.bits(point[f.offset:])
	switch f.datatype {
	case sensor_msgs.PointField_FLOAT32:
		return float64(math.Float32frombits(uint32(raw)))
	case sensor_msgs.PointField_FLOAT64:
		return math.Float64frombits(raw)
	case sensor_msgs.PointField_INT8, sensor_msgs.PointField_INT16, sensor_msgs.PointField_INT32, fieldInt64:
		unused := 64 - 8*f.size
		return float64(int64(raw<<unused) >> unused)
	default:
		return float64(raw)
	}
}

func (f field) bits(b []byte) (value uint64) {
	switch f.size {
	case 1:
		value = uint64(b[0])
	case 2:
		value = uint64(binary.LittleEndian.Uint16(b))
	case 4:
		value = uint64(binary.LittleEndian.Uint32(b))
	default:
		value = binary.LittleEndian.Uint64(b)
	}
	if f.bigEndian {
		return bits.ReverseBytes64(value) >> (64 - 8*f.size)
	}
	return value
}

func (f field) isFloat() bool {
	return f.datatype == sensor_msgs.PointField_FLOAT32 || f.datatype == sensor_msgs.PointField_FLOAT64
}
