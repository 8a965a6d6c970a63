package report

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Table is a Markdown table that also reads well on a terminal.
type Table struct {
	name string
	rows [][]string
}

// NewTable starts a table, which is printed under its name.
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

// Show prints each table that has rows.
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
		if _, err := fmt.Fprintf(r.Out, "\n%s\n\n%s\n", t.name, text); err != nil {
			return err
		}
	}
	return nil
}
