package livemap

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"os"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap/mapfile"
	"github.com/unis/unis/internal/tf"
)

// fuzzedScan is a small scan whose every number is the fuzzer's.
type fuzzedScan struct {
	Points            [12][3]float32
	Position          [3]float32
	Yaw, Seconds      float32
	Ranges            [2]uint8
	Returns           uint8
	NoViewpoint, Flat bool
}

func (f *fuzzedScan) scan() Scan {
	pose, returns := tf.FromRPY(tf.Widen(f.Position), 0, 0, float64(f.Yaw)), min(int(f.Returns), len(f.Points))
	return Scan{
		Points: f.Points[:returns], MaxRangeRays: f.Points[returns:], NoReturn: f.Points[returns/2:], Flat: f.Flat,
		Sensor: pose, Base: pose,
		MinRange: float64(f.Ranges[0]) / 100, MaxRange: float64(f.Ranges[1]),
		NoViewpoint: f.NoViewpoint, Time: after(float64(f.Seconds)),
	}
}

// FuzzInsert checks that no run of scans can crash the map or part its tree from its voxels.
func FuzzInsert(f *testing.F) {
	var seed []byte
	for _, length := range []float64{1, 5, 2, 9} {
		s := fuzzedScan{Returns: 12, Seconds: float32(length)}
		for i := range s.Points {
			s.Points[i] = beam(float64(i)*degree, length)
		}
		seed, _ = binary.Append(seed, binary.LittleEndian, &s)
	}
	for i := range 12 { // These come quickly enough to put points on probation.
		s := fuzzedScan{Returns: 12, Seconds: 10 + float32(i)/8}
		for j := range s.Points {
			s.Points[j] = [3]float32{float32(1 + (i+j*j)%3), float32(j%4) / 100, float32(j/4*(i%2)) / 100}
		}
		seed, _ = binary.Append(seed, binary.LittleEndian, &s)
	}
	f.Add(seed, false)
	f.Add(seed, true)
	f.Fuzz(func(t *testing.T, data []byte, limited bool) {
		m := newMap(func(s *Settings) {
			if s.MaxPoints = 20; limited {
				s.MaxAge, s.WindowRadius, s.SelfBox = 3*time.Second, 8, &r3.Box{Max: r3.Vec{X: 1, Y: 1, Z: 1}}
			}
		})
		var s fuzzedScan
		for input := bytes.NewReader(data); binary.Read(input, binary.LittleEndian, &s) == nil; {
			before := m.Stats()
			if _, err := m.Insert(s.scan()); err != nil && m.Stats() != before {
				t.Fatalf("a refused scan changed the map: %v", err)
			}
			wantSound(t, m, 20)
		}
	})
}

// wantSound checks that the tree and the voxels hold the same points, and not too many.
func wantSound(t *testing.T, m *Map, most int) {
	t.Helper()
	if n := m.Stats().Points; n != m.voxels.Len() || n != m.tree.Len() || n > most {
		t.Fatalf("the map shows %d points, with %d in its tree and %d in its voxels", n, m.tree.Len(), m.voxels.Len())
	}
	for it := range m.tree.All() {
		if id := recordOf(it.ID); itemOf(id, m.voxels.At(id)) != it {
			t.Fatalf("the tree's %v is not in the voxels", it)
		}
	}
}

// FuzzRestore checks that whatever file the reader accepts, placed anywhere, gives a sound
// map that takes a scan and can be saved and read again.
func FuzzRestore(f *testing.F) {
	for _, name := range []string{"v1.unis", "v2.unis"} {
		file, err := os.ReadFile("testdata/" + name)
		if err != nil {
			f.Fatal(err)
		}
		for _, x := range []float64{0, 4e6} {
			f.Add(file[:len(file)-crc32.Size], x, 1.0)
		}
	}
	f.Fuzz(func(t *testing.T, body []byte, x, yaw float64) {
		sum := crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli))
		saved, err := mapfile.Read(bytes.NewReader(binary.LittleEndian.AppendUint32(slices.Clip(body), sum)))
		if err != nil {
			return
		}
		var placed *tf.Transform
		if placement, err := tf.New(r3.Vec{X: x}, tf.FromRPY(r3.Vec{}, 0, 0, yaw).Rotation); err == nil && x != 0 {
			placed = &placement
		}
		m := New(Settings{VoxelSize: 0.001, MaxPoints: 2, MaxAge: time.Minute, ClearSeenThrough: true, MaxFixes: 1})
		if _, err := replace(m, &File{Frame: saved.Frame, saved: saved}, placed); err != nil {
			return
		}
		wantSound(t, m, 2)
		_, _ = m.Insert(Scan{Points: onX(1), Sensor: tf.Transform{Translation: m.origin}}) // It may lie too far out.
		wantSound(t, m, 2)
		var again bytes.Buffer
		if err := mapfile.Write(&again, m.capture()); err != nil {
			t.Fatal(err)
		}
		if _, err := mapfile.Read(&again); err != nil {
			t.Fatal(err)
		}
	})
}
