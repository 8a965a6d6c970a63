//go:build ros2

package ros2

// #include "bridge.h"
import "C"

import (
	"fmt"
	"path"
	"reflect"
	"strings"
	"unsafe"

	"github.com/bluenviron/goroslib/v2/pkg/msgproc"
	"github.com/bluenviron/goroslib/v2/pkg/serviceproc"
)

// The two kinds of type support: the one that rcl wants, and the one that lists the fields.
const (
	middlewareSupport    = "rosidl_typesupport_c"
	introspectionSupport = "rosidl_typesupport_introspection_c"
)

// rosType is what rcl needs in order to open a topic or a service.
type rosType struct {
	name    string // such as sensor_msgs/msg/LaserScan
	support unsafe.Pointer
}

// messageType ties a Go struct to the C struct of a ROS 2 message.
type messageType struct {
	goType reflect.Type
	layout *C.unis_layout
	codec  codec
	bulk   *bulkField
}

// loadMessage loads the message that prototype points to.
func loadMessage(prototype any) (rosType, *messageType, error) {
	value := reflect.ValueOf(prototype).Elem().Interface()
	ros, err := loadType(value, "msg", "message")
	if err != nil {
		return ros, nil, err
	}
	message, err := loadLayout(ros.name, value)
	return ros, message, err
}

// loadService loads the service that prototype points to, and its two halves.
func loadService(prototype any) (ros rosType, request, reply *messageType, err error) {
	value := reflect.ValueOf(prototype).Elem().Interface()
	requestValue, replyValue, err := serviceproc.RequestResponse(value)
	if err != nil {
		return ros, nil, nil, err
	}
	if ros, err = loadType(value, "srv", "service"); err != nil {
		return ros, nil, nil, err
	}
	if request, err = loadLayout(ros.name+"_Request", requestValue); err != nil {
		return ros, nil, nil, err
	}
	reply, err = loadLayout(ros.name+"_Response", replyValue)
	return ros, request, reply, err
}

func loadType(value any, folder, kind string) (rosType, error) {
	name, err := msgproc.Type(value)
	if err != nil {
		return rosType{}, err
	}
	pkg, name, _ := strings.Cut(name, "/")
	name = path.Join(pkg, folder, strings.ToUpper(name[:1])+name[1:]) // The Go type may be unexported.
	support, err := loadSupport(middlewareSupport, kind, name)
	return rosType{name, support}, err
}

func loadLayout(name string, value any) (*messageType, error) {
	support, err := loadSupport(introspectionSupport, "message", name)
	if err != nil {
		return nil, err
	}
	t := &messageType{goType: reflect.TypeOf(value), layout: layoutOf((*C.rosidl_message_type_support_t)(support))}
	if t.codec, err = structCodec(t.goType, t.layout); err != nil {
		return nil, fmt.Errorf("the installed %s is not the one that this binary was built for: %w", name, err)
	}
	t.bulk = findBulkField(t.goType, t.layout)
	return t, nil
}

func layoutOf(support *C.rosidl_message_type_support_t) *C.unis_layout {
	return (*C.unis_layout)(support.data)
}

// loadSupport finds a type support by the names that rosidl gives its libraries and symbols.
func loadSupport(support, kind, name string) (unsafe.Pointer, error) {
	pkg, _, _ := strings.Cut(name, "/")
	library := fmt.Sprintf("lib%s__%s.so", pkg, support)
	symbol := fmt.Sprintf("%s__get_%s_type_support_handle__%s", support, kind, strings.ReplaceAll(name, "/", "__"))
	var handle unsafe.Pointer
	if err := failure(C.unis_type_support(cString(library), cString(symbol), &handle)); err != nil {
		return nil, fmt.Errorf("this shell has no ROS 2 package %s: build or install it, then source the workspace's setup.bash or build/ros2.env (%w)", pkg, err)
	}
	return handle, nil
}

// allocate returns a C message with its default values. The caller frees it.
func (t *messageType) allocate() unsafe.Pointer { return C.unis_message_new(t.layout) }

func (t *messageType) free(message unsafe.Pointer) { C.unis_message_free(t.layout, message) }

// decode returns a pointer to a Go copy of a C message.
func (t *messageType) decode(message unsafe.Pointer) any {
	value := reflect.New(t.goType)
	t.codec.toGo(value.UnsafePointer(), message)
	return value.Interface()
}

// encode copies the Go message that msg points to into a C message that is fresh from allocate.
func (t *messageType) encode(msg any, message unsafe.Pointer) error {
	value := reflect.ValueOf(msg)
	if value.Kind() != reflect.Pointer || value.IsNil() || value.Type().Elem() != t.goType {
		return fmt.Errorf("want a pointer to %v, got %T", t.goType, msg)
	}
	t.codec.toC(value.UnsafePointer(), message)
	return nil
}
