package config

import (
	stdflag "flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var update = stdflag.Bool("update", false, "rewrite the tables of the manual's page on parameters")

const (
	manualPath = "../../docs/parameters.md"
	tablesMark = "<!-- The rest is generated: go test ./internal/config -update -->\n"
)

func TestManualMatchesTheTable(t *testing.T) {
	page, err := os.ReadFile(manualPath)
	if err != nil {
		t.Fatal(err)
	}
	introduction, _, _ := strings.Cut(string(page), tablesMark)
	want := introduction + tablesMark + markdownTables()
	if *update {
		if err := os.WriteFile(manualPath, []byte(want), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(want, string(page)); diff != "" {
		t.Errorf("the page is out of date; run this test with -update:\n%s", diff)
	}
}

// brief shortens the phrases that error messages use, for a column of a table.
var brief = strings.NewReplacer("a number from ", "", "an integer from ", "", "a list of ", "", "one of ", "", "true or false", "a flag")

func markdownTables() string {
	var b strings.Builder
	for _, s := range slices.Insert(new(Config).table(), 1, section{"Each source", sourceRows(&Source{Name: "NAME"})}) {
		fmt.Fprintf(&b, "\n## %s\n\n| Name | Default | Live | Meaning | Takes |\n|---|---|---|---|---|\n", s.title)
		for _, p := range s.parameters {
			live := map[bool]string{true: "yes", false: "no"}[p.live]
			about := strings.ReplaceAll(p.about, "~", `\~`)
			fmt.Fprintf(&b, "| `%s` | `%s` | %s | %s | %s |\n", p.name, show(p.initial), live, about, brief.Replace(p.takes))
		}
	}
	return b.String()
}
