package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// Row is one case against one peer. A Ratio above 1 means that we win.
type Row struct {
	Case   string  `json:"case"`
	Peer   string  `json:"peer"`
	Ours   float64 `json:"ours"`
	Theirs float64 `json:"theirs"`
	Unit   string  `json:"unit"`
	Ratio  float64 `json:"ratio"`
}

// Report receives the results of one run.
type Report struct {
	// Out receives the tables and the notes.
	Out io.Writer
	// Images is the folder that receives the plots.
	Images string

	rows  []Row
	kept  []Row // of an earlier run
	notes []string
}

// Add records that we took ours where the peer took theirs.
func (r *Report) Add(name, peer, unit string, ours, theirs float64) {
	r.rows = append(r.rows, Row{Case: name, Peer: peer, Ours: ours, Theirs: theirs, Unit: unit, Ratio: theirs / ours})
}

// Merge adds the rows that another program wrote to a file, and shows them as a table.
func (r *Report) Merge(name, path string) error {
	rows, err := readRows(path)
	if err != nil {
		return err
	}
	r.rows = append(r.rows, rows...)
	table := NewTable(name, "Case", "Unit", "UnIS", "Peer", "Theirs", "Ratio")
	for _, row := range rows {
		table.Add(row.Case, row.Unit, row.Ours, row.Peer, row.Theirs, row.Ratio)
	}
	return r.Show(table)
}

// Keep takes in the rows of an earlier run, if there was one. They stand for the cases that
// this run leaves out.
func (r *Report) Keep(path string) (err error) {
	if r.kept, err = readRows(path); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func readRows(path string) (rows []Row, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(data, &rows); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return rows, nil
}

// allRows returns the kept rows of the cases that were not run again, and then the new rows.
func (r *Report) allRows() []Row {
	rows := []Row{}
	for _, old := range r.kept {
		if !slices.ContainsFunc(r.rows, func(row Row) bool { return row.Case == old.Case }) {
			rows = append(rows, old)
		}
	}
	return append(rows, r.rows...)
}

// Ratios returns a chart of the chosen cases, each against its fastest peer.
func (r *Report) Ratios(chosen func(set, name string) bool) *Chart {
	chart, rows := &Chart{YLabel: "times as fast as the fastest peer", Parity: true}, r.allRows()
	for _, row := range rows {
		set, name, _ := strings.Cut(row.Case, "/")
		faster := func(other Row) bool { return other.Case == row.Case && other.Ratio < row.Ratio }
		if chosen(set, name) && !slices.ContainsFunc(rows, faster) {
			chart.Add(set, strings.ReplaceAll(name, "-", "\n"), row.Ratio)
		}
	}
	return chart
}

// WriteJSON writes every row to a file.
func (r *Report) WriteJSON(path string) error {
	data, err := json.MarshalIndent(r.allRows(), "", "  ")
	if err != nil {
		return err
	}
	return os.WriteFile(path, append(data, '\n'), 0o644)
}

// Note prints a remark now, and again under the next table, where it is harder to miss.
func (r *Report) Note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(r.notes, note) {
		r.notes = append(r.notes, note)
		r.Progress("%s", note)
	}
}

// Progress prints one line.
func (r *Report) Progress(format string, args ...any) {
	_, _ = fmt.Fprintf(r.Out, format+"\n", args...)
}

// Number formats a figure with three significant digits, and a larger one whole.
func Number(x float64) string {
	if x == 0 {
		return "0"
	}
	decimals := 2 - int(math.Floor(math.Log10(math.Abs(x))))
	return strconv.FormatFloat(x, 'f', max(decimals, 0), 64)
}

// Machine names the processor and the compiler.
func Machine() string {
	processor := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo") // Without it the architecture will do.
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			processor = strings.TrimSpace(name)
		}
	}
	return fmt.Sprintf("%s, %d cores, %s", processor, runtime.NumCPU(), runtime.Version())
}
