package queryplan

import (
	"bytes"
	"crypto/rand"
	"encoding/binary"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/unis/unis/spatial"
)

func encode(tb testing.TB, m *Model) []byte {
	tb.Helper()
	var file bytes.Buffer
	if n, err := m.WriteTo(&file); err != nil || n != int64(file.Len()) {
		tb.Fatalf("WriteTo returned %d, %v for %d bytes", n, err, file.Len())
	}
	return file.Bytes()
}

// resealed returns the file with its checksum made right again.
func resealed(data []byte) []byte {
	body := slices.Clone(data[:max(len(data)-4, 0)])
	return binary.LittleEndian.AppendUint32(body, crc32.ChecksumIEEE(body))
}

func load(tb testing.TB, name string) *Model {
	tb.Helper()
	m, err := Load(filepath.Join("testdata", name+".model"))
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

// Each file was written from twoStage when its format was fixed. Never write them again.
func TestEveryFormatVersionLoads(t *testing.T) {
	v := randomTree[[3]float32](t, 5000, 0, 1)
	for _, name := range []string{"version1", "version2"} {
		m := load(t, name)
		got := [...]spatial.Strategy{
			ForNearest(m, v, inside, spatial.Query{K: 4}),
			ForNearest(m, v, inside, spatial.Query{K: 5}),
			ForNearest(m, v, outside, spatial.Query{K: 5}),
		}
		if want := [...]spatial.Strategy{spatial.DFSBall, spatial.BFSBox, spatial.BFSBall}; got != want {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestTheModelOfRelease1ChoosesAsItDid(t *testing.T) {
	m, v := load(t, "release-1.0.0"), randomTree[[3]float32](t, 10_000, 0, 1)
	got := [...]spatial.Strategy{
		ForNearest(m, v, inside, spatial.Query{K: 5}),
		ForNearest(m, v, outside, spatial.Query{K: 5}),
		ForNearest(m, v, inside, spatial.Query{K: 200}),
	}
	if want := [...]spatial.Strategy{spatial.DFSBox, spatial.BFSBox, spatial.BFSBox}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBadFilesAreRefusedWithTheReason(t *testing.T) {
	good := encode(t, twoStage())
	with := func(offset int, value byte) []byte {
		data := slices.Clone(good)
		data[offset] = value
		return data
	}
	const firstSplit, firstLeaf, placeForest = headerBytes + 2, headerBytes + 2*numLeaves, forestsBytes / 2
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"empty":                      {nil, "not a selector model"},
		"a point cloud":              {[]byte("# .PCD v0.7 - Point Cloud Data file format\n"), "not a selector model"},
		"newer, of another size":     {with(len(magic), 3)[:100], "format version 3"},
		"cut in the header":          {good[:len(magic)+1], "cut short"},
		"one byte short":             {good[:len(good)-1], "cut short"},
		"one byte long":              {append(slices.Clone(good), 0), "goes on past"},
		"a changed threshold":        {with(firstSplit+1, 9), "checksum"},
		"remoteness too early":       {resealed(with(firstSplit, requestFeatures)), "does not exist"},
		"an unknown feature":         {resealed(with(placeForest+firstSplit, allFeatures)), "does not exist"},
		"an unknown choice":          {resealed(with(firstLeaf, numChoices)), "does not exist"},
		"no strategy from the place": {resealed(with(placeForest+firstLeaf, byte(lookCloser))), "does not exist"},
	} {
		path := filepath.Join(t.TempDir(), "my model")
		if err := os.WriteFile(path, c.data, 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Load(path); err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: got %v, want the path and %q", name, err, c.want)
		}
	}
}

func TestEndlessInputIsRefused(t *testing.T) {
	if _, err := Read(io.MultiReader(bytes.NewReader(embedded), rand.Reader)); err == nil {
		t.Error("it was accepted")
	}
}

// FuzzRead tries each input with a right checksum too, or few would get past that check.
func FuzzRead(f *testing.F) {
	f.Add(embedded)
	f.Add(encode(f, twoStage()))
	f.Add(encode(f, load(f, "version1")))
	f.Add([]byte(magic))
	v := randomTree[[3]float32](f, 2000, 0, 1)
	f.Fuzz(func(t *testing.T, input []byte) {
		for _, data := range [][]byte{input, resealed(input)} {
			m, err := Read(bytes.NewReader(data))
			if err != nil {
				continue
			}
			if !bytes.Equal(encode(t, m), data) {
				t.Fatal("the model is not written as it was read")
			}
			for k := range 20 {
				q := spatial.Query{K: k * k, Radius: float32(k % 3)}
				if s := max(ForNearest(m, v, inside, q), ForWithin(m, v, outside, q)); s >= spatial.NumStrategies {
					t.Fatalf("it chose %v", s)
				}
			}
		}
	})
}
