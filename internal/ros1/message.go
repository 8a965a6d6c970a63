package ros1

import (
	"encoding/binary"
	"errors"
	"fmt"
	"reflect"

	"github.com/bluenviron/goroslib/v2/pkg/msgproc"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/protocommon"
)

// messageType is a message's identity on the wire.
type messageType struct {
	wireFormat
	name, md5, definition string
}

func (t messageType) typeName() string { return t.name }

func describe(prototype any) (messageType, error) {
	message, err := pointee(prototype)
	if err != nil {
		return messageType{}, err
	}
	format, formatErr := newWireFormat(message)
	name, nameErr := msgproc.Type(message)
	md5, md5Err := msgproc.MD5(message)
	definition, definitionErr := msgproc.Definition(message)
	return messageType{format, name, md5, definition}, errors.Join(formatErr, nameErr, md5Err, definitionErr)
}

func pointee(prototype any) (any, error) {
	kind := reflect.TypeOf(prototype)
	if kind == nil || kind.Kind() != reflect.Pointer || kind.Elem().Kind() != reflect.Struct {
		return nil, fmt.Errorf("%T is not a pointer to a message or service struct", prototype)
	}
	return reflect.Zero(kind.Elem()).Interface(), nil
}

// checkSum accepts a peer's header if it has this checksum, or the wildcard that tools send.
func checkSum(header protocommon.HeaderRaw, typeName, md5 string) error {
	if theirs := header["md5sum"]; theirs != md5 && theirs != "*" {
		return fmt.Errorf("the type here is %s with md5sum %s, but %s has md5sum %s", typeName, md5, header["callerid"], theirs)
	}
	return nil
}

// wireFormat turns pointers to one kind of struct into frames, and back.
type wireFormat struct {
	pointer reflect.Type
	codec   codec
}

func newWireFormat(message any) (wireFormat, error) {
	c, err := newCodec(reflect.TypeOf(message))
	return wireFormat{reflect.PointerTo(reflect.TypeOf(message)), c}, err
}

// encode appends a message, behind its length, to b.
func (w wireFormat) encode(b []byte, message any) []byte {
	start := len(b)
	b = w.codec.put(appendCount(b, 0), reflect.ValueOf(message).Elem())
	binary.LittleEndian.PutUint32(b[start:], uint32(len(b)-start-countBytes))
	return b
}

// decode reads the next message, of at most limit bytes. After errSkipped the one that follows can be read.
func (w wireFormat) decode(f *frame, limit int64) (any, error) {
	message := reflect.New(w.pointer.Elem())
	f.next(limit)
	w.codec.get(f, message.Elem())
	return message.Interface(), f.end()
}

// hasHeader reports whether a message starts with a header, and so with a sequence number.
func (w wireFormat) hasHeader() bool {
	for field := range w.pointer.Elem().Fields() {
		if !field.Anonymous {
			return field.Name == "Header" && field.Type == reflect.TypeFor[std_msgs.Header]()
		}
	}
	return false
}
