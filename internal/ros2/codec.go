//go:build ros2

package ros2

// #include "bridge.h"
import "C"

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"
	"unsafe"

	"github.com/unis/unis/internal/transport"
)

// codec copies one value between Go's layout, at g, and rosidl's, at c. Reflection runs only
// while a codec is built. toGo expects a zero Go value, and toC a newly initialized C value.
type codec struct {
	toGo, toC func(g, c unsafe.Pointer)
	cSize     uintptr
	plain     bool // both layouts are the same bytes
}

// sequence is the layout of every rosidl sequence.
type sequence struct {
	data           unsafe.Pointer
	size, capacity C.size_t
}

// stamp is the layout of Time and Duration in builtin_interfaces.
type stamp struct {
	sec     int32
	nanosec uint32
}

// plainKinds lists the Go kinds that may stand for each of rosidl's plain types. A byte is
// signed in ROS 1 and unsigned in ROS 2.
var plainKinds = map[C.uint8_t][]reflect.Kind{
	C.rosidl_typesupport_introspection_c__ROS_TYPE_BOOLEAN: {reflect.Bool},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_OCTET:   {reflect.Int8, reflect.Uint8},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT8:    {reflect.Int8},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT8:   {reflect.Uint8},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT16:   {reflect.Int16},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT16:  {reflect.Uint16},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT32:   {reflect.Int32},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT32:  {reflect.Uint32},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT64:   {reflect.Int64},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT64:  {reflect.Uint64},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_FLOAT:   {reflect.Float32},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_DOUBLE:  {reflect.Float64},
}

// structCodec matches fields by name. A field that only C has keeps its default. One that only
// Go has would be lost in silence, so it is an error, except for the Seq of a ROS 1 header.
func structCodec(t reflect.Type, layout *C.unis_layout) (codec, error) {
	type field struct {
		codec
		goOffset, cOffset uintptr
	}
	var fields []field
	members := unsafe.Slice(layout.members_, layout.member_count_)
	for f := range t.Fields() {
		if f.Anonymous || t.Name() == "Header" && f.Name == "Seq" {
			continue
		}
		i := slices.IndexFunc(members, func(m C.unis_member) bool {
			return strings.EqualFold(strings.ReplaceAll(C.GoString(m.name_), "_", ""), f.Name)
		})
		if i < 0 {
			return codec{}, fmt.Errorf("it has no field for %s.%s", t.Name(), f.Name)
		}
		fieldCodec, err := memberCodec(f.Type, &members[i])
		if err != nil {
			return codec{}, fmt.Errorf("field %s: %w", C.GoString(members[i].name_), err)
		}
		fields = append(fields, field{fieldCodec, f.Offset, uintptr(members[i].offset_)})
	}
	return codec{
		cSize: uintptr(layout.size_of_),
		toGo: func(g, c unsafe.Pointer) {
			for i := range fields {
				fields[i].toGo(unsafe.Add(g, fields[i].goOffset), unsafe.Add(c, fields[i].cOffset))
			}
		},
		toC: func(g, c unsafe.Pointer) {
			for i := range fields {
				fields[i].toC(unsafe.Add(g, fields[i].goOffset), unsafe.Add(c, fields[i].cOffset))
			}
		},
	}, nil
}

// memberCodec handles a single value, a fixed array or an unbounded sequence.
func memberCodec(t reflect.Type, member *C.unis_member) (codec, error) {
	if !member.is_array_ {
		return elementCodec(t, member)
	}
	isSlice := t.Kind() == reflect.Slice && member.array_size_ == 0
	isArray := t.Kind() == reflect.Array && t.Len() == int(member.array_size_) && !bool(member.is_upper_bound_)
	if !isSlice && !isArray {
		return codec{}, fmt.Errorf("its array does not fit %v", t)
	}
	element, err := elementCodec(t.Elem(), member)
	if err != nil {
		return codec{}, err
	}
	if isSlice {
		return sliceCodec(t, element, member), nil
	}
	n, goSize := t.Len(), t.Elem().Size()
	return codec{
		toGo: func(g, c unsafe.Pointer) { element.manyToGo(g, c, goSize, n) },
		toC:  func(g, c unsafe.Pointer) { element.manyToC(g, c, goSize, n) },
	}, nil
}

func elementCodec(t reflect.Type, member *C.unis_member) (codec, error) {
	switch {
	case slices.Contains(plainKinds[member.type_id_], t.Kind()):
		return plainCodec(t.Size()), nil
	case member.type_id_ == C.rosidl_typesupport_introspection_c__ROS_TYPE_STRING && t.Kind() == reflect.String:
		return stringCodec, nil
	case member.type_id_ == C.rosidl_typesupport_introspection_c__ROS_TYPE_MESSAGE:
		layout := layoutOf(member.members_)
		switch name := C.GoString(layout.message_name_); {
		case name == "Time" && t == reflect.TypeFor[time.Time]():
			return timeCodec, nil
		case name == "Duration" && t == reflect.TypeFor[time.Duration]():
			return durationCodec, nil
		case t.Kind() == reflect.Struct:
			return structCodec(t, layout)
		}
	}
	return codec{}, fmt.Errorf("its type does not fit %v", t)
}

func sliceCodec(t reflect.Type, element codec, member *C.unis_member) codec {
	goSize, isBytes := t.Elem().Size(), t.Elem().Kind() == reflect.Uint8
	return codec{
		toGo: func(g, c unsafe.Pointer) {
			from, to := (*sequence)(c), (*[]byte)(g) // All slices have the same header.
			switch n := int(from.size); {
			case n == 0:
				return
			case isBytes:
				*to = transport.NewBytes(n)
			default:
				slice := reflect.NewAt(t, g).Elem()
				slice.Grow(n)
				slice.SetLen(n)
			}
			element.manyToGo(unsafe.Pointer(unsafe.SliceData(*to)), from.data, goSize, len(*to))
		},
		toC: func(g, c unsafe.Pointer) {
			if from := *(*[]byte)(g); len(from) > 0 {
				mustAllocate(C.unis_sequence_resize(member, c, C.size_t(len(from))))
				element.manyToC(unsafe.Pointer(unsafe.SliceData(from)), (*sequence)(c).data, goSize, len(from))
			}
		},
	}
}

// manyToGo copies n neighbouring values, in one piece if it can.
func (e codec) manyToGo(g, c unsafe.Pointer, goSize uintptr, n int) {
	if e.plain {
		move(g, c, uintptr(n)*goSize)
		return
	}
	for i := range uintptr(n) {
		e.toGo(unsafe.Add(g, i*goSize), unsafe.Add(c, i*e.cSize))
	}
}

// manyToC is the reverse of manyToGo.
func (e codec) manyToC(g, c unsafe.Pointer, goSize uintptr, n int) {
	if e.plain {
		move(c, g, uintptr(n)*goSize)
		return
	}
	for i := range uintptr(n) {
		e.toC(unsafe.Add(g, i*goSize), unsafe.Add(c, i*e.cSize))
	}
}

func move(to, from unsafe.Pointer, size uintptr) {
	copy(unsafe.Slice((*byte)(to), size), unsafe.Slice((*byte)(from), size))
}

func plainCodec(size uintptr) codec {
	return codec{
		cSize: size,
		plain: true,
		toGo:  func(g, c unsafe.Pointer) { move(g, c, size) },
		toC:   func(g, c unsafe.Pointer) { move(c, g, size) },
	}
}

var stringCodec = codec{
	cSize: C.sizeof_rosidl_runtime_c__String,
	toGo: func(g, c unsafe.Pointer) {
		from := (*C.rosidl_runtime_c__String)(c)
		*(*string)(g) = string(unsafe.Slice((*byte)(unsafe.Pointer(from.data)), from.size))
	},
	toC: func(g, c unsafe.Pointer) {
		// A NUL would cut the string short, and broken UTF-8 raises an exception in a Python client.
		text := strings.ToValidUTF8(strings.ReplaceAll(*(*string)(g), "\x00", "\uFFFD"), "\uFFFD")
		if text != "" {
			data := (*C.char)(unsafe.Pointer(unsafe.StringData(text)))
			mustAllocate(C.unis_string_assign((*C.rosidl_runtime_c__String)(c), data, C.size_t(len(text))))
		}
	},
}

// timeCodec maps the zero stamp to Go's zero time, as goroslib does.
var timeCodec = codec{
	cSize: unsafe.Sizeof(stamp{}),
	toGo: func(g, c unsafe.Pointer) {
		if s := *(*stamp)(c); s != (stamp{}) {
			*(*time.Time)(g) = time.Unix(int64(s.sec), int64(s.nanosec)).UTC()
		}
	},
	toC: func(g, c unsafe.Pointer) {
		if t := *(*time.Time)(g); !t.IsZero() {
			*(*stamp)(c) = stamp{int32(t.Unix()), uint32(t.Nanosecond())}
		}
	},
}

var durationCodec = codec{
	cSize: unsafe.Sizeof(stamp{}),
	toGo: func(g, c unsafe.Pointer) {
		s := *(*stamp)(c)
		*(*time.Duration)(g) = time.Duration(s.sec)*time.Second + time.Duration(s.nanosec)
	},
	toC: func(g, c unsafe.Pointer) {
		t := time.Unix(0, *(*int64)(g)) // This keeps the nanoseconds of a negative duration positive.
		*(*stamp)(c) = stamp{int32(t.Unix()), uint32(t.Nanosecond())}
	},
}

// mustAllocate treats the end of C's memory as Go treats the end of its own.
func mustAllocate(ok C.bool) {
	if !ok {
		panic("ros2: out of memory")
	}
}
