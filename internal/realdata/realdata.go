package realdata

import (
	"cmp"
	"os"
	"path/filepath"
)

// variable is the environment variable that names the data's folder.
const variable = "UNIS_DATA"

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
		t.Skipf("no real data: %s is not in $%s or, without that, in ../shared/data", filepath.Join(elem...), variable)
	}
	return path
}

// Find returns the path of a file or folder of the data and whether it exists.
// The checkout is the nearest folder with a go.mod, from the working directory up.
// A relative UNIS_DATA counts from there, since each package's tests run in its own folder.
func Find(elem ...string) (path string, ok bool) {
	data := cmp.Or(os.Getenv(variable), filepath.Join("..", "shared", "data"))
	path = filepath.Join(data, filepath.Join(elem...))
	if filepath.IsAbs(path) {
		return path, exists(path)
	}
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
	path = filepath.Join(dir, path)
	return path, exists(path)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
