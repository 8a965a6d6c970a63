package realdata

import (
	"os"
	"path/filepath"
)

// T is the part of [testing.TB] that [Path] uses. Naming it here keeps the
// testing package out of the programs that call [Find].
type T interface {
	Helper()
	Skipf(format string, args ...any)
}

// Path returns the path of a file or folder of the data, or skips the test,
// with the reason, if it is absent.
func Path(t T, elem ...string) string {
	t.Helper()
	path, ok := Find(elem...)
	if !ok {
		t.Skipf("no real data: ../shared/data/%s is not beside the checkout", filepath.Join(elem...))
	}
	return path
}

// Find returns the path of a file or folder of the data and whether it exists.
// The checkout is the nearest folder with a go.mod, from the working directory up.
func Find(elem ...string) (path string, ok bool) {
	dir, err := os.Getwd()
	if err != nil {
		return "", false
	}
	for !exists(filepath.Join(dir, "go.mod")) {
		if dir == filepath.Dir(dir) {
			return "", false
		}
		dir = filepath.Dir(dir)
	}
	path = filepath.Join(dir, "..", "shared", "data", filepath.Join(elem...))
	return path, exists(path)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
