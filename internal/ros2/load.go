//go:build ros2

package ros2

// #cgo CFLAGS: -std=gnu11 -Wall
// #cgo LDFLAGS: -ldl
// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unsafe"
)

// loadRCL loads rcl on its first call, and says what to do if it cannot.
var loadRCL = sync.OnceValue(func() error {
	if err := failure(C.unis_load_rcl()); err != nil {
		return fmt.Errorf("this shell has no usable ROS 2: source build/ros2.env or the setup.bash of Humble or newer, or pass --ros 1 (%w)", err)
	}
	manifest := filepath.Join(filepath.Dir(C.GoString(C.unis_rcl_path())), "..", "share", "rcl", "package.xml")
	return checkRelease(builtForRCL(), manifest)
})

// builtForRCL returns the major version of the headers that were compiled against, or 0 if unknown.
func builtForRCL() int { return int(C.unis_rcl_header_version()) }

var majorVersion = regexp.MustCompile(`<version>(\d+)\.`)

// checkRelease refuses an rcl from another ROS 2 release than the headers were, since its
// structs differ and the process would crash. A version that is unknown gets the benefit of the doubt.
func checkRelease(built int, manifest string) error {
	text, _ := os.ReadFile(manifest)
	found := majorVersion.FindSubmatch(text)
	if built == 0 || found == nil || string(found[1]) == strconv.Itoa(built) {
		return nil
	}
	return fmt.Errorf("this binary was built for another ROS 2 release (rcl %d, but the shell has rcl %s): build it again in this shell", built, found[1])
}

var sourcePosition = regexp.MustCompile(`, at \S+:\d+`)

// failure frees the reason that a bridge function returned, and makes it an error of one line.
func failure(reason *C.char) error {
	if reason == nil {
		return nil
	}
	defer C.free(unsafe.Pointer(reason))
	text := sourcePosition.ReplaceAllString(C.GoString(reason), "")
	return errors.New(strings.Join(strings.Fields(text), " "))
}

// cString returns text as a C string in Go's memory, which lasts for one call into C.
func cString(text string) *C.char {
	return (*C.char)(unsafe.Pointer(unsafe.StringData(text + "\x00")))
}
