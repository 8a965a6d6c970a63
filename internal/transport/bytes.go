package transport

import (
	"math/bits"
	"sync"
)

const (
	// smallestRecycled is the size below which a buffer is cheaper to allocate than to keep.
	smallestRecycled = 64 << 10
	// mostLoans bounds what is lost to a handler that never recycles.
	mostLoans = 16
)

// recycled holds *[]byte by the bit length of their capacity, so that a lidar's clouds and a
// camera's images do not take each other's buffers.
var recycled [bits.UintSize + 1]sync.Pool

// loans holds the function that frees each lent buffer, by its first byte.
var loans = struct {
	sync.Mutex
	free map[*byte]func()
}{free: map[*byte]func(){}}

// NewBytes returns n bytes of unknown content, for a transport to fill with a message's bulk data.
func NewBytes(n int) []byte {
	if n < smallestRecycled {
		return make([]byte, n)
	}
	class := bits.Len(uint(n))
	// A buffer that is too small is let go, so the pool settles on the sensor's largest size.
	if b, ok := recycled[class].Get().(*[]byte); ok && cap(*b) >= n {
		return (*b)[:n]
	}
	return make([]byte, n, min(n+n/16, 1<<class-1)) // A lidar's next cloud is often a little larger.
}

// Lend lets a transport put the middleware's own memory in a message instead of a copy.
// [Recycle] then calls free. It reports false if b is too small to be worth it, or if too
// many loans are out, and then the transport must copy.
func Lend(b []byte, free func()) bool {
	if len(b) < smallestRecycled {
		return false
	}
	loans.Lock()
	defer loans.Unlock()
	if len(loans.free) == mostLoans {
		return false
	}
	loans.free[&b[0]] = free
	return true
}

// Recycle hands back the bulk data of a received message: once, as it came, and never to be used
// again. It is optional, but without it a depth camera makes 147 MB of garbage a second.
func Recycle(b []byte) {
	if len(b) < smallestRecycled {
		return
	}
	loans.Lock()
	free, lent := loans.free[&b[0]]
	delete(loans.free, &b[0])
	loans.Unlock()
	if lent {
		free()
	} else {
		recycled[bits.Len(uint(cap(b)))].Put(&b)
	}
}
