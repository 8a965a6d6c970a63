package report

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func show(t *testing.T, page string) (string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "page.md")
	if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
		t.Fatal(err)
	}
	r := &Report{Out: io.Discard, Pages: []string{path}}
	r.Note("Simulated.")
	table := NewTable("speed", "Case", "us")
	table.Add("knn1", 0.12345)
	table.Add("radius", 1234.6)
	showErr := r.Show(table)
	after, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(after), showErr
}

func TestShowRewritesOnlyItsOwnTable(t *testing.T) {
	const before, after = "Prose.\n<!-- table: speed -->\n", "<!-- end -->\n<!-- table: speed-2 -->\nkept\n<!-- end -->\n"
	const table = `
| Case   | us    |
|--------|-------|
| knn1   | 0.123 |
| radius | 1235  |

Simulated.

`
	if got, err := show(t, before+"old\n"+after); err != nil || got != before+table+after {
		t.Errorf("got %v and\n%s", err, got)
	}
}

func TestShowLeavesAPageWithBrokenMarkersAlone(t *testing.T) {
	for _, page := range []string{"No marker.\n", "<!-- table: speed -->\nProse.\n<!-- table: other -->\n<!-- end -->\n"} {
		if got, err := show(t, page); err == nil || got != page {
			t.Errorf("got %v and\n%s", err, got)
		}
	}
}

func TestRatioIsAboveOneWhenWeAreFaster(t *testing.T) {
	r, path := &Report{Out: io.Discard}, filepath.Join(t.TempDir(), "bench.json")
	r.Add("drive/knn1", "nanoflann", "us", 2, 5)
	if err := r.WriteJSON(path); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	const want = `[{"case":"drive/knn1","peer":"nanoflann","ours":2,"theirs":5,"unit":"us","ratio":2.5}]`
	if got := strings.Join(strings.Fields(string(data)), ""); err != nil || got != want {
		t.Errorf("got %s, %v", got, err)
	}
}
