package mapfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"runtime"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/unis/unis/internal/limits"
)

// pinned returns the file that was saved in a format version.
func pinned(tb testing.TB, version int) []byte {
	tb.Helper()
	data, err := os.ReadFile(fmt.Sprintf("../testdata/v%d.unis", version))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func encoded(tb testing.TB, m *Map) []byte {
	tb.Helper()
	var file bytes.Buffer
	if err := Write(&file, m); err != nil {
		tb.Fatal(err)
	}
	return file.Bytes()
}

func mapOf(points int) *Map {
	m := &Map{Frame: "odom", Points: make([]Point, points)}
	for i := range m.Points {
		m.Points[i] = Point{Offset: [3]float32{float32(i), 1, 2}, Age: 3, Spacing: uint8(i), Flat: i%2 == 0, Floor: i%3 == 0, Evidence: 5, Span: 300}
	}
	return m
}

func TestVersion1SurvivesBeingSavedAgain(t *testing.T) {
	m, err := Read(bytes.NewReader(pinned(t, 1)))
	if err != nil {
		t.Fatal(err)
	}
	again, err := Read(bytes.NewReader(encoded(t, m)))
	if err != nil || !cmp.Equal(m, again, cmpopts.EquateNaNs()) {
		t.Errorf("the file did not come out as it went in; the error is %v", err)
	}
}

func TestWriteKeepsToTheNewestFormat(t *testing.T) {
	m, err := Read(bytes.NewReader(pinned(t, Version)))
	if err != nil || !bytes.Equal(encoded(t, m), pinned(t, Version)) {
		t.Errorf("the file did not come out as it went in; the error is %v", err)
	}
}

func TestManyPointsRoundTrip(t *testing.T) {
	want := mapOf(20*pointsTogether + 1)
	got, err := Read(bytes.NewReader(encoded(t, want)))
	if err != nil || !slices.Equal(got.Points, want.Points) {
		t.Errorf("the points differ; the error is %v", err)
	}
}

func TestEveryCutAndEveryFlippedBitIsRefused(t *testing.T) {
	for version := 1; version <= Version; version++ {
		refuseEveryFlaw(t, pinned(t, version))
	}
}

func refuseEveryFlaw(t *testing.T, good []byte) {
	t.Helper()
	for i := range good {
		if _, err := Read(bytes.NewReader(good[:i])); !errors.Is(err, ErrCut) {
			t.Fatalf("cut at byte %d: got the error %v", i, err)
		}
		for bit := range 8 {
			bad := slices.Clone(good)
			bad[i] ^= 1 << bit
			if _, err := Read(bytes.NewReader(bad)); err == nil {
				t.Fatalf("bit %d of byte %d went unnoticed", bit, i)
			}
		}
	}
	if _, err := Read(bytes.NewReader(append(good, 0))); !errors.Is(err, ErrDamaged) {
		t.Errorf("a byte after the end: got the error %v", err)
	}
}

func TestNonsenseWithAGoodChecksumIsRefused(t *testing.T) {
	for name, spoil := range map[string]func(*Map){
		"point":  func(m *Map) { m.Points[0].Offset[1] = float32(math.NaN()) },
		"age":    func(m *Map) { m.Points[0].Age = -1 },
		"origin": func(m *Map) { m.Origin.Z = math.Inf(1) },
		"datum":  func(m *Map) { m.Datum.Lat = 91 },
		"fix":    func(m *Map) { m.Fixes[1].Longitude = math.NaN() },
	} {
		m, err := Read(bytes.NewReader(pinned(t, 1)))
		if err != nil {
			t.Fatal(err)
		}
		spoil(m)
		if _, err := Read(bytes.NewReader(encoded(t, m))); !errors.Is(err, ErrDamaged) {
			t.Errorf("%s: got the error %v", name, err)
		}
	}
}

func TestAClaimAllocatesNothing(t *testing.T) {
	m := mapOf(9)
	m.FreeSpace = bytes.Repeat([]byte{0xff}, 2*pointsTogether*pointBytes(Version)) // Read as points, these are NaN.
	data := encoded(t, m)
	binary.LittleEndian.PutUint64(data[len(Magic)+4:], limits.MapPoints)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := Read(bytes.NewReader(data))
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, ErrCut) || allocated > 2<<20 {
		t.Errorf("allocated %d bytes, and got the error %v", allocated, err)
	}
}

// FuzzRead adds the right checksum to its input, so that the fuzzer gets past it.
func FuzzRead(f *testing.F) {
	for _, seed := range [][]byte{pinned(f, 1), pinned(f, 2), encoded(f, &Map{}), encoded(f, mapOf(9))} {
		f.Add(seed[:len(seed)-crc32.Size])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		data := binary.LittleEndian.AppendUint32(slices.Clip(body), crc32.Checksum(body, castagnoli))
		m, err := Read(bytes.NewReader(data))
		if err != nil {
			if !slices.ContainsFunc([]error{ErrForeign, ErrNewer, ErrCut, ErrDamaged}, func(kind error) bool { return errors.Is(err, kind) }) {
				t.Fatalf("the error names no cause: %v", err)
			}
			return
		}
		written := encoded(t, m)
		again, err := Read(bytes.NewReader(written))
		if err != nil || len(written) < len(data) || !bytes.Equal(encoded(t, again), written) {
			t.Fatalf("a map that was read does not survive being saved; the error is %v", err)
		}
	})
}
