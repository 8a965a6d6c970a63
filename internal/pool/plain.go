package pool

import (
	"encoding/binary"
	"math"
	"unsafe"
)

// Millimetres converts a depth in metres, rounding down. NaN is no reading, and a negative
// depth, which says "too near", is 1.
func Millimetres(metres float32) uint16 {
	switch millimetres := 1000 * metres; {
	case millimetres >= Farthest:
		return Farthest
	case millimetres >= 0:
		return uint16(millimetres)
	case millimetres < 0:
		return 1
	default:
		return 0
	}
}

// FromMetres fills depths from little-endian float32 values that lie stride bytes apart.
func FromMetres(depths []uint16, data []byte, stride int) {
	whole := len(depths) / lanes * lanes
	if whole > 0 {
		_ = data[(whole-1)*stride+3] // The kernel checks no bounds.
		fromMetres(&depths[0], &data[0], stride, whole)
	}
	for i := whole; i < len(depths); i++ {
		fromMetresGo(&depths[i], &data[i*stride:][:4][0], stride, 1)
	}
}

// FromMillimetres fills depths from packed little-endian uint16 values.
func FromMillimetres(depths []uint16, data []byte) {
	if binary.NativeEndian.Uint16([]byte{1, 0}) == 1 {
		// Any two bytes are a valid uint16, so the depths may be written as bytes.
		copy(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(depths))), 2*len(depths)), data)
		return
	}
	for i := range depths {
		depths[i] = binary.LittleEndian.Uint16(data[2*i:])
	}
}

// The kernels take pointers, as assembly does. Their callers make sure of the lengths, and n
// is a positive multiple of lanes.

func fromMetresGo(depths *uint16, data *byte, stride, n int) {
	in := unsafe.Slice(data, (n-1)*stride+4)
	for i, out := 0, unsafe.Slice(depths, n); i < n; i++ {
		out[i] = Millimetres(math.Float32frombits(binary.LittleEndian.Uint32(in[i*stride:])))
	}
}

// joinColumnsGo makes n tiles, each from two that lie side by side.
func joinColumnsGo(nearest, farthest, nearestBelow, farthestBelow *uint16, n int) {
	near, far := unsafe.Slice(nearest, n), unsafe.Slice(farthest, n)
	nearBelow, farBelow := unsafe.Slice(nearestBelow, 2*n), unsafe.Slice(farthestBelow, 2*n)
	for i := range near {
		near[i], far[i] = nearer(nearBelow[2*i], nearBelow[2*i+1]), max(farBelow[2*i], farBelow[2*i+1])
	}
}

// joinRowsGo makes a row of n tiles from two such rows.
func joinRowsGo(nearest, farthest, nearestBelow, farthestBelow *uint16, n int) {
	near, far := unsafe.Slice(nearest, n), unsafe.Slice(farthest, n)
	nearBelow, farBelow := unsafe.Slice(nearestBelow, 2*n), unsafe.Slice(farthestBelow, 2*n)
	for i := range near {
		near[i], far[i] = nearer(nearBelow[i], nearBelow[n+i]), max(farBelow[i], farBelow[n+i])
	}
}

// nearer is 0 only if both depths are. Taking 1 away wraps 0 round to the largest value.
func nearer(a, b uint16) uint16 { return min(a-1, b-1) + 1 }
