package livemap

import (
	"bytes"
	"encoding/binary"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// fuzzedScan is a small scan whose every number is the fuzzer's.
type fuzzedScan struct {
	Points       [12][3]float32
	Position     [3]float32
	Yaw, Seconds float32
	Ranges       [2]uint8
	Returns      uint8
	NoViewpoint  bool
}

func (f *fuzzedScan) scan() Scan {
	pose, returns := tf.FromRPY(tf.Widen(f.Position), 0, 0, float64(f.Yaw)), min(int(f.Returns), len(f.Points))
	return Scan{
		Points: f.Points[:returns], Beyond: f.Points[returns:], Sensor: pose, Base: pose,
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
			if n := m.Stats().Points; n != m.voxels.Len() || n != m.tree.Len() || n > 20 {
				t.Fatalf("the map shows %d points, with %d in its tree and %d in its voxels", n, m.tree.Len(), m.voxels.Len())
			}
			for it := range m.tree.All() {
				if m.voxels.At(it.ID).Point != it.Point {
					t.Fatalf("the tree's %v is not in the voxels", it)
				}
			}
		}
	})
}
