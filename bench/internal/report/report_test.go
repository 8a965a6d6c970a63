package report

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestShow(t *testing.T) {
	var out strings.Builder
	table := NewTable("speed", "Case", "us")
	table.Add("knn1", 0.12345)
	table.Add("radius", 1234.6)
	const want = `
speed

| Case   | us    |
|--------|-------|
| knn1   | 0.123 |
| radius | 1235  |

`
	if err := (&Report{Out: &out}).Show(table, NewTable("empty", "Case")); err != nil || out.String() != want {
		t.Errorf("got %v and\n%s", err, out.String())
	}
}

func TestARunOfSomeCasesReplacesOnlyThose(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bench.json")
	first, second := new(Report), new(Report)
	first.Add("drive/knn1", "kiddo", "us", 1, 2)
	first.Add("drive/knn5", "kiddo", "us", 1, 3)
	second.Add("drive/knn1", "nanoflann", "us", 1, 4)
	if err := errors.Join(first.Keep(path), first.WriteJSON(path), second.Keep(path), second.WriteJSON(path)); err != nil {
		t.Fatal(err)
	}
	if rows, err := readRows(path); err != nil || !slices.Equal(rows, []Row{first.rows[1], second.rows[0]}) {
		t.Errorf("got %v, %v", rows, err)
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
