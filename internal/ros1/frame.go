package ros1

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/unis/unis/internal/transport"
)

// countBytes is the size of the count before a frame, a string or a list.
const countBytes = 4

// errSkipped marks a message that could not be decoded. The stream can carry on.
var errSkipped = errors.New("skipped a message")

// frame reads the messages of a stream, each of which follows its length. It reads
// nothing more of a message after the first error, so a codec need not check each step.
type frame struct {
	in   *bufio.Reader
	left int64 // the unread bytes of the present message
	err  error
}

// next moves on to the next message. One over the limit is refused before any of it is read.
func (f *frame) next(limit int64) {
	if f.err = f.discard(); f.err != nil {
		return
	}
	f.left = countBytes
	if f.left = int64(f.number(countBytes)); f.left > limit {
		f.refuse("its %d bytes are over the limit of %d MiB on ROS 1", f.left, limit>>20)
	}
}

// discard passes over the rest of the message.
func (f *frame) discard() error {
	_, err := io.CopyN(io.Discard, f.in, f.left)
	f.left = 0
	return err
}

// end returns the first error in the message, which must have been read to its last byte.
func (f *frame) end() error {
	if f.left > 0 {
		f.refuse("%d bytes follow its last field", f.left)
	}
	return f.err
}

func (f *frame) refuse(format string, args ...any) {
	if f.err == nil {
		f.err = fmt.Errorf("%w: %s", errSkipped, fmt.Sprintf(format, args...))
	}
}

// number reads an unsigned number of up to eight bytes.
func (f *frame) number(size int) uint64 {
	if int64(size) > f.left {
		f.refuse("it ends before its last field")
	}
	if f.err != nil {
		return 0
	}
	var wide [8]byte
	var next []byte
	if next, f.err = f.in.Peek(size); f.err == nil {
		copy(wide[:], next)
		_, f.err = f.in.Discard(size)
		f.left -= int64(size)
	}
	return binary.LittleEndian.Uint64(wide[:])
}

// count reads the length of a list, and refuses one that the message has no room for.
func (f *frame) count(itemBytes int) int {
	n := int64(f.number(countBytes))
	if n > f.left/int64(max(itemBytes, 1)) {
		f.refuse("it announces %d items where only %d bytes are left", n, f.left)
		return 0
	}
	return int(n)
}

// bytes reads a list of bytes. A long one, such as a cloud's data, goes into a recycled buffer.
func (f *frame) bytes() []byte {
	n := f.count(1)
	if n == 0 {
		return nil
	}
	b := transport.NewBytes(n)
	_, f.err = io.ReadFull(f.in, b)
	f.left -= int64(n)
	return b
}
