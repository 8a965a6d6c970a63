package cloudfile

import (
	"bufio"
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/unis/unis/internal/tf"
)

// fuzzRead holds that any bytes give either an error that names the file, or
// finite points that survive being written and read again.
func fuzzRead(f *testing.F, name string, seeds []sample) {
	for _, s := range seeds {
		if len(s.content) < 1000 {
			f.Add([]byte(s.content), strings.Join(s.columns, " "))
		}
	}
	f.Fuzz(func(t *testing.T, content []byte, columns string) {
		c, err := Read(bytes.NewReader(content), name, Options{Columns: strings.Fields(columns), OpenImage: noImage})
		if err != nil {
			if !strings.HasPrefix(err.Error(), name+": ") || strings.ContainsAny(err.Error(), "\n\x1b") {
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

func noImage(string) (*os.File, error) { return nil, os.ErrNotExist }

func FuzzPCD(f *testing.F)     { fuzzRead(f, "f", pcdSamples()) }
func FuzzPLY(f *testing.F)     { fuzzRead(f, "f", plySamples()) }
func FuzzNPY(f *testing.F)     { fuzzRead(f, "f", npySamples()) }
func FuzzMesh(f *testing.F)    { fuzzRead(f, "f", meshSamples()) }
func FuzzPorto(f *testing.F)   { fuzzRead(f, "f", portoSamples()) }
func FuzzRawScan(f *testing.F) { fuzzRead(f, "f.bin", rawScanSamples()) }
func FuzzMapYAML(f *testing.F) { fuzzRead(f, "f", []sample{{content: usualYAML}}) }

func FuzzText(f *testing.F) {
	fuzzRead(f, "f", slices.Concat(textSamples(), guessSamples(), []sample{{content: gzipped(cleanText)}}))
}

func FuzzMapImage(f *testing.F) {
	for _, content := range twoCellImages() {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		p := &parser{input: &input{name: "f", r: bufio.NewReader(strings.NewReader(content))}, options: Options{Memory: 1 << 20}}
		if im, err := p.readImage(); err == nil {
			if last := im.at(im.width-1, im.height-1); !(last.shade >= 0 && last.alpha <= 255) {
				t.Fatalf("got the pixel %v", last)
			}
		}
	})
}

func FuzzKITTIPoses(f *testing.F) {
	f.Add(kittiPoses)
	path := filepath.Join(f.TempDir(), "poses.txt")
	f.Fuzz(func(t *testing.T, content string) {
		writeFiles(t, filepath.Dir(path), map[string]string{"poses.txt": content})
		poses, _ := readTransforms(path, "")
		if slices.ContainsFunc(poses, func(pose tf.Transform) bool { return notFinite(pose.Yaw() + pose.Translation.X) }) {
			t.Fatalf("got %+v", poses)
		}
	})
}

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
