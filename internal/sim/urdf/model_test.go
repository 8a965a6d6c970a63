package urdf

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func fileOf(c chassis) string { return filepath.Join("..", "..", "..", "urdf", c.Name+".urdf") }

func TestModelsAreUpToDate(t *testing.T) {
	for _, c := range family {
		want, err := render(c)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := os.ReadFile(fileOf(c)); err != nil || string(got) != string(want) {
			t.Errorf("%s.urdf differs from its figures (%v): run go generate ./internal/sim/urdf", c.Name, err)
		}
	}
}

func TestModelsPassCheckURDF(t *testing.T) {
	if _, err := exec.LookPath("check_urdf"); err != nil {
		t.Skip("check_urdf is missing: make test installs it, from Debian's liburdfdom-tools")
	}
	for _, c := range family {
		out, err := exec.CommandContext(t.Context(), "check_urdf", fileOf(c)).CombinedOutput()
		report := string(out)
		if err != nil || !strings.Contains(report, "root Link: base_footprint") ||
			strings.Contains(report, "Warning") || strings.Contains(report, "Error") {
			t.Errorf("%s: %v\n%s", c.Name, err, report)
		}
	}
}
