package release

import (
	"os"
	"strings"
	"testing"
)

func TestTheROSPackagesHaveTheSameVersion(t *testing.T) {
	for _, manifest := range []string{"../../rosmsgs/package.xml", "../../cmd/unis_node/package.xml"} {
		text, err := os.ReadFile(manifest)
		if err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(string(text), "<version>"+Version+"</version>") {
			t.Errorf("%s is not at version %s", manifest, Version)
		}
	}
}
