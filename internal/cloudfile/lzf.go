package cloudfile

import "errors"

var errLZF = errors.New("the compressed data is damaged")

// expandLZF decompresses an LZF stream that must hold exactly size bytes. It
// measures the stream first, so that a false size allocates nothing.
func expandLZF(packed []byte, size int) ([]byte, error) {
	if n, ok := walkLZF(packed, nil); !ok || n != size {
		return nil, errLZF
	}
	out := make([]byte, size)
	walkLZF(packed, out)
	return out, nil
}

// walkLZF returns the size of the stream's content and whether the stream is
// well formed. It writes the content to out unless that is nil.
//
// Each item starts with a byte whose top three bits are 0 for a run of literal
// bytes, and otherwise the length of a repeat of earlier output, where 7 means
// that the next byte adds to it. The low five bits are the run's length, or the
// top of the repeat's distance.
func walkLZF(packed, out []byte) (size int, ok bool) {
	for len(packed) >= 2 {
		length, low := int(packed[0]>>5), int(packed[0]&31)
		packed = packed[1:]
		if length == 0 {
			run := low + 1
			if run > len(packed) {
				return 0, false
			}
			if out != nil {
				copy(out[size:], packed[:run])
			}
			packed, size = packed[run:], size+run
			continue
		}
		if length == 7 {
			length, packed = length+int(packed[0]), packed[1:]
		}
		if len(packed) == 0 {
			return 0, false
		}
		distance, end := low<<8+int(packed[0])+1, size+length+2
		if distance > size {
			return 0, false
		}
		for i := size; out != nil && i < end; i++ {
			out[i] = out[i-distance] // A repeat may overlap itself, so copy would not do.
		}
		packed, size = packed[1:], end
	}
	return size, len(packed) == 0
}
