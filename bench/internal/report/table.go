package report

import (
	"fmt"
	"os"
	"strings"
	"unicode/utf8"
)

// Table is a Markdown table that also reads well on a terminal.
type Table struct {
	name string
	rows [][]string
}

// NewTable starts the table that the manual's marker of that name stands for.
func NewTable(name string, header ...string) *Table {
	return &Table{name: name, rows: [][]string{header}}
}

// Add appends a row. A float64 is formatted by Number, and anything else as it prints.
func (t *Table) Add(cells ...any) {
	row := make([]string, len(t.rows[0]))
	for i, cell := range cells {
		if x, ok := cell.(float64); ok {
			cell = Number(x)
		}
		row[i] = fmt.Sprint(cell)
	}
	t.rows = append(t.rows, row)
}

// String returns the table with its columns aligned.
func (t *Table) String() string {
	widths := make([]int, len(t.rows[0]))
	for _, row := range t.rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	for n, row := range t.rows {
		for i, cell := range row {
			fmt.Fprintf(&text, "| %-*s ", widths[i], cell)
		}
		text.WriteString("|\n")
		if n == 0 {
			for _, width := range widths {
				text.WriteString("|" + strings.Repeat("-", width+2))
			}
			text.WriteString("|\n")
		}
	}
	return text.String()
}

// Show prints each table that has rows, and writes it into the manual if that was asked for.
func (r *Report) Show(tables ...*Table) error {
	for _, t := range tables {
		if len(t.rows) == 1 {
			continue
		}
		text := t.String()
		if len(r.notes) > 0 {
			text += "\n" + strings.Join(r.notes, "\n") + "\n"
			r.notes = nil
		}
		r.Progress("\n%s\n\n%s", t.name, text)
		if err := r.rewritePages(t.name, text); err != nil {
			return err
		}
	}
	return nil
}

func (r *Report) rewritePages(name, text string) error {
	start, end := "<!-- table: "+name+" -->\n", "<!-- end -->"
	for _, path := range r.Pages {
		page, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		before, rest, found := strings.Cut(string(page), start)
		if !found {
			continue
		}
		old, after, found := strings.Cut(rest, end)
		if !found || strings.Contains(old, "<!--") {
			return fmt.Errorf("%s: table %s has no %s", path, name, end)
		}
		return os.WriteFile(path, []byte(before+start+"\n"+text+"\n"+end+after), 0o644)
	}
	if len(r.Pages) > 0 {
		return fmt.Errorf("none of %v has a place for table %s", r.Pages, name)
	}
	return nil
}
