package spatial

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

const hugePage = 2 << 20

// adviseHugePages asks the kernel to back memory with huge pages. A query on a large
// tree lands anywhere in it, and with small pages each landing also misses the TLB.
//
// The range is rounded outward, since a slab may be smaller than a huge page. The advice
// changes no contents, and a kernel that declines it only costs speed.
func adviseHugePages[T any](memory []T) {
	start := uintptr(unsafe.Pointer(unsafe.SliceData(memory)))
	end := (start + uintptr(len(memory))*unsafe.Sizeof(memory[0]) + hugePage - 1) &^ (hugePage - 1)
	start &^= hugePage - 1
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, end-start, unix.MADV_HUGEPAGE)
}
