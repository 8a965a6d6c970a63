package realdata

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
)

func npy(kind, order, shape string, values any) []byte {
	header := fmt.Sprintf("\x93NUMPY\x01\x00\x00\x00{'descr': '<%s', 'fortran_order': %s, 'shape': (%s), }\n", kind, order, shape)
	content, _ := binary.Append([]byte(header), binary.LittleEndian, values)
	return content
}

// twoScans is a lidar 0.2 m up that drives along x at 1 m/s, with two beams a second apart.
func twoScans(tb testing.TB, leftOut string) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range map[string][]byte{
		"t": npy("f8", "False", "2,", []float64{0, 2}), "radius": npy("f8", "False", "", 0.2),
		"ranges": npy("u2", "True", "2, 2", []uint16{1000, 3000, 2000, 4000}),
		"scan":   npy("f8", "False", "5,", []float64{0, math.Pi / 2, 1, 0.1, 12}),
		"mount":  npy("f8", "False", "4,", []float64{0, 0, 0.2, 0}),
		"odom":   npy("i8", "False", "2, 4", []int64{0, 0, 0, 0, 9, 9, 0, 0}),
	} {
		if name == leftOut {
			continue
		}
		member, err := archive.Create(name + ".npy")
		if err == nil {
			_, err = member.Write(content)
		}
		if err != nil {
			tb.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		tb.Fatal(err)
	}
	return file.Bytes()
}

func TestEachBeamOfARecordingIsPlacedAtItsOwnTime(t *testing.T) {
	r, err := parseRecording(twoScans(t, ""))
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []r3.Vec{{X: 1, Z: 0.2}, {X: 1, Y: 2, Z: 0.2}, {X: 5, Z: 0.2}, {X: 3, Y: 4, Z: 0.2}} {
		if got := r.World(i/2, i%2); r3.Norm(r3.Sub(got, want)) > 1e-9 {
			t.Errorf("beam %d ends at %v, want %v", i, got, want)
		}
	}
}

func TestAMissingArrayIsNamed(t *testing.T) {
	for _, name := range []string{"ranges", "odom", "radius"} {
		if _, err := parseRecording(twoScans(t, name)); err == nil || !strings.Contains(err.Error(), "array "+name) {
			t.Errorf("without %s: %v", name, err)
		}
	}
}

func FuzzRecording(f *testing.F) {
	f.Add(twoScans(f, ""))
	f.Add(npy("u2", "True", "2, 2", []uint16{1, 2, 3, 4}))
	f.Fuzz(func(t *testing.T, content []byte) {
		if a, err := parseNPY(content); err == nil && 2*len(a.words)+8*len(a.numbers) > len(content) {
			t.Fatalf("%d bytes gave an array of the shape %v", len(content), a.shape)
		}
		if r, err := parseRecording(content); err == nil && len(r.Scans) != len(r.Times) {
			t.Fatalf("got %d scans for %d times", len(r.Scans), len(r.Times))
		}
	})
}
