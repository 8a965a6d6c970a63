package cloudfile

import (
	"bytes"
	"slices"
	"strings"
	"testing"
)

// fuzzRead holds that any bytes give either an error that names the file, or
// finite points that survive being written and read again.
func fuzzRead(f *testing.F, seeds []sample) {
	for _, s := range seeds {
		if len(s.content) < 1000 {
			f.Add([]byte(s.content), strings.Join(s.columns, " "))
		}
	}
	f.Fuzz(func(t *testing.T, content []byte, columns string) {
		c, err := Read(bytes.NewReader(content), "f", Options{Columns: strings.Fields(columns)})
		if err != nil {
			if !strings.HasPrefix(err.Error(), "f: ") || strings.ContainsAny(err.Error(), "\n\x1b") {
				t.Fatalf("the error %q is not one plain line that names the file", err)
			}
			return
		}
		if c.Dims() < minDims || c.Dims() > maxDims || len(c.Coords)%c.Dims() != 0 || slices.ContainsFunc(c.Coords, notFinite) {
			t.Fatalf("got the malformed cloud %+v", c)
		}
		if again := writeAndRead(t, PLY, Float64, c); !slices.Equal(again.Coords, c.Coords) {
			t.Fatalf("%v came back as %v", c.Coords, again.Coords)
		}
	})
}

func FuzzPCD(f *testing.F)  { fuzzRead(f, pcdSamples()) }
func FuzzPLY(f *testing.F)  { fuzzRead(f, plySamples()) }
func FuzzText(f *testing.F) { fuzzRead(f, append(textSamples(), sample{content: gzipped(cleanText)})) }

func FuzzLZF(f *testing.F) {
	f.Add([]byte("\x03abcd\x40\x03\xe0\x07\x03"))
	f.Fuzz(func(t *testing.T, packed []byte) {
		size, ok := walkLZF(packed, nil)
		if out, err := expandLZF(packed, size); ok != (err == nil) || ok && len(out) != size {
			t.Fatalf("measured %d and %t, but got %d bytes and %v", size, ok, len(out), err)
		}
	})
}

func FuzzPoses(f *testing.F) {
	f.Add(twoPoses)
	f.Fuzz(func(t *testing.T, content string) {
		scans, err := readPoses(strings.NewReader(content), "f", map[string]string{"0": "a", "1": "b"})
		if err == nil && (len(scans) != 2 || notFinite(scans[0].Time) || notFinite(scans[1].Pose.Yaw())) {
			t.Fatalf("got %+v", scans)
		}
	})
}
