package ros1

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"

	"github.com/bluenviron/goroslib/v2/pkg/msgproc"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/protocommon"

	"github.com/unis/unis/internal/transport"
)

// messageType is a message's identity on the wire.
type messageType struct {
	pointer               reflect.Type
	name, md5, definition string
}

func describe(prototype any) (messageType, error) {
	message, err := pointee(prototype)
	if err != nil {
		return messageType{}, err
	}
	name, nameErr := msgproc.Type(message)
	md5, md5Err := msgproc.MD5(message)
	definition, definitionErr := msgproc.Definition(message)
	return messageType{reflect.TypeOf(prototype), name, md5, definition}, errors.Join(nameErr, md5Err, definitionErr)
}

func pointee(prototype any) (any, error) {
	kind := reflect.TypeOf(prototype)
	if kind == nil || kind.Kind() != reflect.Pointer || kind.Elem().Kind() != reflect.Struct {
		return nil, fmt.Errorf("%T is not a pointer to a message or service struct", prototype)
	}
	return reflect.Zero(kind.Elem()).Interface(), nil
}

func (t messageType) blank() any { return reflect.New(t.pointer.Elem()).Interface() }

// checkSum accepts a peer's header if it has this checksum, or the wildcard that tools send.
func checkSum(header protocommon.HeaderRaw, typeName, md5 string) error {
	if theirs := header["md5sum"]; theirs != md5 && theirs != "*" {
		return fmt.Errorf("the type here is %s with md5sum %s, but %s has md5sum %s", typeName, md5, header["callerid"], theirs)
	}
	return nil
}

// encode appends a message, with its length, to prefix.
func encode(prefix []byte, message any) ([]byte, error) {
	buffer := bytes.NewBuffer(prefix)
	err := protocommon.MessageEncode(buffer, message)
	return buffer.Bytes(), err
}

// decode reads a message of a known length. A cloud's data goes into a recycled buffer.
func decode(frame io.Reader, length int, message any) error {
	cloud, ok := message.(*sensor_msgs.PointCloud2)
	if !ok {
		return protocommon.MessageDecode(frame, message)
	}
	// goroslib fills a buffer that is large enough, but does not say how far. The data is
	// whatever the other fields leave of the length.
	buffer := transport.NewBytes(length)
	cloud.Data = buffer
	if err := protocommon.MessageDecode(frame, cloud); err != nil {
		return err
	}
	cloud.Data = nil
	rest, err := encode(nil, cloud)
	cloud.Data = buffer[:lengthBytes+length-len(rest)]
	return err
}
