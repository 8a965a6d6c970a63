package cloud

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"strconv"
	"strings"
	"testing"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
)

const xyz = "x:f32:0 y:f32:4 z:f32:8"

// datatypes gives each type's code in PointField, and a value as that Go type.
var datatypes = map[string]struct {
	code    uint8
	convert func(float32) any
}{
	"i8": {1, as[int8]}, "u8": {2, as[uint8]}, "i16": {3, as[int16]}, "u16": {4, as[uint16]},
	"i32": {5, as[int32]}, "u32": {6, as[uint32]}, "f32": {7, as[float32]}, "f64": {8, as[float64]},
	"i64": {9, as[int64]}, "u64": {10, as[uint64]},
}

func as[T int8 | uint8 | int16 | uint16 | int32 | uint32 | int64 | uint64 | float32 | float64](x float32) any {
	return T(x)
}

// shape lays out a test cloud with the standard library alone.
type shape struct {
	fields  string // Each as name:type:offset. An axis is written where it is named last.
	step    int
	width   int // Zero is one row.
	padding int // Bytes after each row.
	order   binary.ByteOrder
}

// cloud fills every other byte with 0x41, which reads as a float within range, so
// that a wrong offset gives a wrong point and not a skipped one.
func (s shape) cloud(tb testing.TB, points [][3]float32) *sensor_msgs.PointCloud2 {
	tb.Helper()
	width, order := cmp.Or(s.width, len(points)), cmp.Or[binary.ByteOrder](s.order, binary.LittleEndian)
	height, rowStep := len(points)/width, width*s.step+s.padding
	m := &sensor_msgs.PointCloud2{
		Width: uint32(width), Height: uint32(height), PointStep: uint32(s.step), RowStep: uint32(rowStep),
		IsBigendian: order == binary.BigEndian, IsDense: true, Data: bytes.Repeat([]byte{0x41}, height*rowStep),
	}
	var axes [3][]string
	for text := range strings.FieldsSeq(s.fields) {
		parts := strings.Split(text, ":")
		m.Fields = append(m.Fields, sensor_msgs.PointField{Name: parts[0], Datatype: datatypes[parts[1]].code, Offset: uint32(number(tb, parts[2]))})
		if axis := strings.Index("xyz", strings.ToLower(parts[0])); axis >= 0 {
			axes[axis] = parts
		}
	}
	for i, p := range points {
		for axis, parts := range axes {
			at := i/width*rowStep + i%width*s.step + number(tb, parts[2])
			if _, err := binary.Encode(m.Data[at:], order, datatypes[parts[1]].convert(p[axis])); err != nil {
				tb.Fatal(err)
			}
		}
	}
	return m
}

func number(tb testing.TB, text string) int {
	tb.Helper()
	n, err := strconv.Atoi(text)
	if err != nil {
		tb.Fatal(err)
	}
	return n
}

// counting returns n points with whole coordinates, no two of them equal.
func counting(n int) [][3]float32 {
	points := make([][3]float32, n)
	for i := range points {
		points[i] = [3]float32{float32(3*i + 1), float32(3*i + 2), float32(3*i + 3)}
	}
	return points
}
