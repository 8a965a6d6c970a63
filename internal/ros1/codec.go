package ros1

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"time"
)

// codec carries values of one Go type to and from ROS 1's serialization: little-endian,
// unpadded, with a count before each string and each list of no fixed length.
type codec struct {
	put   func(b []byte, v reflect.Value) []byte
	get   func(f *frame, v reflect.Value) // v must be zero
	least int                             // the fewest bytes that a value takes
}

func newCodec(t reflect.Type) (codec, error) {
	switch t {
	case reflect.TypeFor[time.Time]():
		return fixedCodec(8, stampBits, setStamp), nil
	case reflect.TypeFor[time.Duration]():
		return fixedCodec(8, durationBits, setDuration), nil
	}
	switch size := int(t.Size()); t.Kind() {
	case reflect.Bool:
		return fixedCodec(size, boolBits, func(v reflect.Value, bits uint64) { v.SetBool(bits != 0) }), nil
	case reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		return fixedCodec(size,
			func(v reflect.Value) uint64 { return uint64(v.Int()) },
			func(v reflect.Value, bits uint64) { v.SetInt(int64(bits)) }), nil
	case reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64:
		return fixedCodec(size, reflect.Value.Uint, reflect.Value.SetUint), nil
	case reflect.Float32:
		return fixedCodec(size,
			func(v reflect.Value) uint64 { return uint64(math.Float32bits(float32(v.Float()))) },
			func(v reflect.Value, bits uint64) { v.SetFloat(float64(math.Float32frombits(uint32(bits)))) }), nil
	case reflect.Float64:
		return fixedCodec(size,
			func(v reflect.Value) uint64 { return math.Float64bits(v.Float()) },
			func(v reflect.Value, bits uint64) { v.SetFloat(math.Float64frombits(bits)) }), nil
	case reflect.String:
		return stringCodec, nil
	case reflect.Array:
		return arrayCodec(t)
	case reflect.Slice:
		return listCodec(t)
	case reflect.Struct:
		return structCodec(t)
	}
	return codec{}, fmt.Errorf("ROS has no type like %s", t)
}

// fixedCodec carries a value as the low bytes of a number.
func fixedCodec(size int, bits func(reflect.Value) uint64, set func(reflect.Value, uint64)) codec {
	return codec{
		put: func(b []byte, v reflect.Value) []byte {
			return binary.LittleEndian.AppendUint64(b, bits(v))[:len(b)+size]
		},
		get:   func(f *frame, v reflect.Value) { set(v, f.number(size)) },
		least: size,
	}
}

func boolBits(v reflect.Value) uint64 {
	if v.Bool() {
		return 1
	}
	return 0
}

// A stamp's seconds are unsigned, so they last until 2106. Stamp 0, which ROS takes for
// no time at all, is Go's zero time.
func stampBits(v reflect.Value) uint64 {
	stamp := v.Addr().Interface().(*time.Time)
	if stamp.IsZero() {
		return 0
	}
	return uint64(uint32(stamp.Unix())) | uint64(stamp.Nanosecond())<<32
}

func setStamp(v reflect.Value, bits uint64) {
	if bits != 0 {
		*v.Addr().Interface().(*time.Time) = time.Unix(int64(uint32(bits)), int64(bits>>32)).UTC()
	}
}

// A duration's seconds are signed, and its nanoseconds count forwards from them.
func durationBits(v reflect.Value) uint64 {
	sinceEpoch := time.Unix(0, v.Int())
	return uint64(uint32(sinceEpoch.Unix())) | uint64(sinceEpoch.Nanosecond())<<32
}

func setDuration(v reflect.Value, bits uint64) {
	v.SetInt(int64(int32(bits))*int64(time.Second) + int64(int32(bits>>32)))
}

func appendCount(b []byte, n int) []byte { return binary.LittleEndian.AppendUint32(b, uint32(n)) }

var stringCodec = codec{
	put:   func(b []byte, v reflect.Value) []byte { return append(appendCount(b, v.Len()), v.String()...) },
	get:   func(f *frame, v reflect.Value) { v.SetString(string(f.bytes())) },
	least: countBytes,
}

var bytesCodec = codec{
	put:   func(b []byte, v reflect.Value) []byte { return append(appendCount(b, v.Len()), v.Bytes()...) },
	get:   func(f *frame, v reflect.Value) { v.SetBytes(f.bytes()) },
	least: countBytes,
}

func arrayCodec(t reflect.Type) (codec, error) {
	item, err := newCodec(t.Elem())
	return codec{item.putEach, item.getEach, t.Len() * item.least}, err
}

func listCodec(t reflect.Type) (codec, error) {
	if t.Elem().Kind() == reflect.Uint8 {
		return bytesCodec, nil
	}
	item, err := newCodec(t.Elem())
	return codec{
		put: func(b []byte, v reflect.Value) []byte { return item.putEach(appendCount(b, v.Len()), v) },
		get: func(f *frame, v reflect.Value) {
			n := f.count(item.least)
			v.Grow(n)
			v.SetLen(n)
			item.getEach(f, v)
		},
		least: countBytes,
	}, err
}

func (c codec) putEach(b []byte, items reflect.Value) []byte {
	for i := range items.Len() {
		b = c.put(b, items.Index(i))
	}
	return b
}

func (c codec) getEach(f *frame, items reflect.Value) {
	for i := 0; i < items.Len() && f.err == nil; i++ {
		c.get(f, items.Index(i))
	}
}

// structCodec passes over embedded fields, in which goroslib keeps a message's package and constants.
func structCodec(t reflect.Type) (codec, error) {
	type field struct {
		codec
		index int
	}
	var fields []field
	least := 0
	for member := range t.Fields() {
		if member.Anonymous {
			continue
		}
		c, err := newCodec(member.Type)
		if err != nil {
			return codec{}, fmt.Errorf("%s.%s: %w", t.Name(), member.Name, err)
		}
		fields, least = append(fields, field{c, member.Index[0]}), least+c.least
	}
	return codec{
		put: func(b []byte, v reflect.Value) []byte {
			for _, field := range fields {
				b = field.put(b, v.Field(field.index))
			}
			return b
		},
		get: func(f *frame, v reflect.Value) {
			for _, field := range fields {
				field.get(f, v.Field(field.index))
			}
		},
		least: least,
	}, nil
}
