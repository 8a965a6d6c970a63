package realdata

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

type skipRecorder struct{ reason string }

func (*skipRecorder) Helper() {}

func (s *skipRecorder) Skipf(format string, args ...any) { s.reason = fmt.Sprintf(format, args...) }

func TestPathLooksBesideTheCheckoutAndSkipsWhatIsAbsent(t *testing.T) {
	top := t.TempDir()
	for _, dir := range []string{"checkout/a/b", "shared/data/drive"} {
		if err := os.MkdirAll(filepath.Join(top, dir), 0o750); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.WriteFile(filepath.Join(top, "checkout/go.mod"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	t.Chdir(filepath.Join(top, "checkout/a/b"))

	t.Setenv("UNIS_DATA", "")

	var skip skipRecorder
	if got, want := Path(&skip, "drive"), filepath.Join(top, "shared/data/drive"); got != want || skip.reason != "" {
		t.Errorf("got %q and skip %q, want %q", got, skip.reason, want)
	}
	if Path(&skip, "clouds", "none.pcd"); !strings.Contains(skip.reason, "clouds/none.pcd") {
		t.Errorf("the skip's reason %q does not name the file", skip.reason)
	}
	for _, folder := range []string{"a", filepath.Join(top, "checkout/a")} {
		t.Setenv("UNIS_DATA", folder)
		if got, ok := Find("b"); !ok || got != filepath.Join(top, "checkout/a/b") {
			t.Errorf("with UNIS_DATA=%s, got %q, %v", folder, got, ok)
		}
	}
}
