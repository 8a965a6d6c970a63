package spatial

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// adviseHugePages asks the kernel to back a large new allocation with huge pages. Faulting
// it in by small pages would take a third of a build's time. A kernel may decline.
func adviseHugePages[T any](memory []T) {
	const worthIt = 4 << 20
	if size := len(memory) * int(unsafe.Sizeof(memory[0])); size >= worthIt {
		// Go's large allocations start on a page boundary, as the call requires.
		_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&memory[0])), size), unix.MADV_HUGEPAGE)
	}
}
