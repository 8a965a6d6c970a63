//go:build ros2 && cgo

package ros2

import (
	"fmt"
	"reflect"
)

// The values of rcl_interfaces/msg/ParameterType.
const (
	typeNotSet uint8 = iota
	typeBool
	typeInteger
	typeDouble
	typeString
	typeByteArray
	typeBoolArray
	typeIntegerArray
	typeDoubleArray
	typeStringArray
)

var typeNames = map[uint8]string{
	typeBool:         "true or false",
	typeInteger:      "an integer",
	typeDouble:       "a number",
	typeString:       "a string",
	typeBoolArray:    "a list of booleans",
	typeIntegerArray: "a list of integers",
	typeDoubleArray:  "a list of numbers",
	typeStringArray:  "a list of strings",
}

// parameterValue is a value of any type. Type says which field holds it.
type parameterValue struct {
	Type              uint8
	BoolValue         bool
	IntegerValue      int64
	DoubleValue       float64
	StringValue       string
	ByteArrayValue    []byte
	BoolArrayValue    []bool
	IntegerArrayValue []int64
	DoubleArrayValue  []float64
	StringArrayValue  []string
}

// wrap returns value as a parameterValue, whose fields stand in the order of the type numbers.
// Any other kind of value is not set.
func wrap(value any) (wrapped parameterValue) {
	fields := reflect.ValueOf(&wrapped).Elem()
	for kind := typeBool; kind <= typeStringArray; kind++ {
		if field := fields.Field(int(kind)); field.Type() == reflect.TypeOf(value) {
			field.Set(reflect.ValueOf(value))
			wrapped.Type = kind
		}
	}
	return wrapped
}

// unwrap is the reverse of wrap.
func (v parameterValue) unwrap() any {
	if v.Type == typeNotSet || v.Type > typeStringArray {
		return nil
	}
	return reflect.ValueOf(v).Field(int(v.Type)).Interface()
}

// as returns the value in a parameter's declared type. It is more lenient than rclcpp, because
// `ros2 param set` guesses the type from the text: 5 is a number, 2e6 an integer, [] any list.
func (v parameterValue) as(declared uint8) (any, error) {
	switch {
	case v.Type == declared:
		return v.unwrap(), nil
	case v.Type == typeInteger && declared == typeDouble:
		return float64(v.IntegerValue), nil
	case v.Type == typeDouble && declared == typeInteger && v.DoubleValue == float64(int64(v.DoubleValue)):
		return int64(v.DoubleValue), nil
	case v.Type == typeIntegerArray && declared == typeDoubleArray:
		numbers := make([]float64, len(v.IntegerArrayValue))
		for i, n := range v.IntegerArrayValue {
			numbers[i] = float64(n)
		}
		return numbers, nil
	case isList(v.Type) && isList(declared) && reflect.ValueOf(v.unwrap()).Len() == 0:
		return parameterValue{Type: declared}.unwrap(), nil
	}
	return nil, fmt.Errorf("must be %s", typeNames[declared])
}

func isList(kind uint8) bool { return typeByteArray <= kind && kind <= typeStringArray }
