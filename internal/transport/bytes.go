package transport

import "sync"

// smallestRecycled is the size below which a buffer is cheaper to allocate than to keep.
const smallestRecycled = 64 << 10

var recycled sync.Pool // of *[]byte

// NewBytes returns n bytes of unknown content, for a transport to fill with a message's bulk data.
func NewBytes(n int) []byte {
	if n < smallestRecycled {
		return make([]byte, n)
	}
	// A buffer that is too small is let go, so the pool settles on the largest sensor's size.
	if b, ok := recycled.Get().(*[]byte); ok && cap(*b) >= n {
		return (*b)[:n]
	}
	return make([]byte, n, n+n/16) // A lidar's next cloud is often a little larger.
}

// Recycle hands back the bulk data of a received message, which must not be used afterwards.
// It is optional, but without it a depth camera makes 147 MB of garbage a second.
func Recycle(b []byte) {
	if cap(b) >= smallestRecycled {
		recycled.Put(&b)
	}
}
