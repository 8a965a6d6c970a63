package cloudfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

// sample is a file, and either the coordinates or the error that it must give.
type sample struct {
	name    string
	content string
	suffix  string // The file is named f and then this.
	columns []string
	want    []float64
	skipped int
	note    string // The notes must contain this, or be none if it is empty.
	err     string
}

// twoPoints is what most samples hold.
var twoPoints = []float64{1.5, -2.25, 3, 4, 5.5, -6}

// check reads each sample plainly, gzipped, and a byte at a time as from a slow pipe.
func check(t *testing.T, samples []sample) {
	t.Helper()
	for _, s := range samples {
		t.Run(s.name, func(t *testing.T) {
			o := Options{Columns: s.columns}
			c, err := Read(strings.NewReader(s.content), "f"+s.suffix, o)
			s.compare(t, c, err)
			if !strings.HasPrefix(s.content, "\x1f\x8b") {
				c, err = Read(iotest.OneByteReader(strings.NewReader(gzipped(s.content))), "f"+s.suffix, o)
				s.compare(t, c, err)
			}
		})
	}
}

func (s sample) compare(t *testing.T, c *Cloud, err error) {
	t.Helper()
	if s.err != "" {
		if err == nil || !strings.HasPrefix(err.Error(), "f"+s.suffix+": ") || !strings.Contains(err.Error(), s.err) {
			t.Fatalf("got %+v and %v, want an error with %q", c, err, s.err)
		}
		return
	}
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(c.Coords, s.want) || c.Skipped != s.skipped {
		t.Fatalf("got %v and %d skipped, want %v and %d", c.Coords, c.Skipped, s.want, s.skipped)
	}
	if notes := strings.Join(c.Notes, "\n"); !strings.Contains(notes, s.note) || s.note == "" && notes != "" {
		t.Fatalf("got the notes %q, want %q", notes, s.note)
	}
}

func gzipped(content string) string {
	var b bytes.Buffer
	w, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return b.String()
}

// writeFiles writes files by their paths from dir, and returns dir.
func writeFiles(t *testing.T, dir string, files map[string]string) string {
	t.Helper()
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// pack returns the values' bytes.
func pack(order binary.ByteOrder, values ...any) string {
	var b []byte
	for _, v := range values {
		b, _ = binary.Append(b, order, v)
	}
	return string(b)
}

func little(values ...any) string { return pack(binary.LittleEndian, values...) }
