package spatial

import (
	"bytes"
	"os"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// adviseHugePages asks the kernel to back new memory with huge pages. With small ones,
// faulting it in takes a third of a build's time, and searches wait for the page tables.
//
// The Go heap does not align its allocations so far, so the advice takes in the rest of the
// first and last huge page. It changes no contents, and a kernel may decline it.
func adviseHugePages[T any](memory []T) {
	if !hugePagesAllowed() {
		return
	}
	// Sound: the addresses go only to madvise, and never become pointers again.
	start := uintptr(unsafe.Pointer(&memory[0]))
	end := start + uintptr(len(memory))*unsafe.Sizeof(memory[0])
	start, end = start&^(hugePage-1), (end+hugePage-1)&^(hugePage-1)
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, end-start, unix.MADV_HUGEPAGE) // for pages not yet touched
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, end-start, unix.MADV_COLLAPSE) // for the others, since Linux 6.1
}

// hugePagesAllowed reports the system's setting, which MADV_COLLAPSE would override.
var hugePagesAllowed = sync.OnceValue(func() bool {
	setting, err := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	return err == nil && !bytes.Contains(setting, []byte("[never]"))
})
