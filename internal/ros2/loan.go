//go:build ros2

package ros2

// #include "bridge.h"
import "C"

import (
	"reflect"
	"unsafe"

	"github.com/unis/unis/internal/transport"
)

// bulkField is where a message such as a cloud or an image keeps its bytes, in Go and in C.
type bulkField struct{ goOffset, cOffset uintptr }

// findBulkField returns nil for a message that has none. The two layouts must be known to match.
func findBulkField(t reflect.Type, layout *C.unis_layout) *bulkField {
	field, ok := t.FieldByName("Data")
	if !ok || field.Type != reflect.TypeFor[[]byte]() {
		return nil
	}
	for _, member := range unsafe.Slice(layout.members_, layout.member_count_) {
		if C.GoString(member.name_) == "data" {
			return &bulkField{field.Offset, uintptr(member.offset_)}
		}
	}
	return nil
}

// decodeWithLoan is like decode, but takes large bulk data out of the C message instead of copying it.
// That is sound because rosidl got it from malloc, and allocates anew for the next message.
func (t *messageType) decodeWithLoan(message unsafe.Pointer) any {
	if t.bulk == nil {
		return t.decode(message)
	}
	from := (*sequence)(unsafe.Add(message, t.bulk.cOffset))
	memory := from.data
	data := unsafe.Slice((*byte)(memory), from.size)
	if !transport.Lend(data, func() { C.free(memory) }) {
		return t.decode(message)
	}
	*from = sequence{}
	decoded := t.decode(message)
	*(*[]byte)(unsafe.Add(reflect.ValueOf(decoded).UnsafePointer(), t.bulk.goOffset)) = data
	return decoded
}
