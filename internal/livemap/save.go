package livemap

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/livemap/freespace"
	"github.com/unis/unis/internal/livemap/mapfile"
	"github.com/unis/unis/internal/livemap/voxel"
	"github.com/unis/unis/internal/tf"
)

// Save writes the map to the file name in dir, which it makes if it must, and returns how
// many points it wrote. A name that ends in .pcd gets the points alone, as a PCD file.
//
// When Save returns without error the file is on disk. Until then an earlier file of that
// name stays whole, whatever happens. Scans and requests go on meanwhile.
func (m *Map) Save(dir, name string) (points int, err error) {
	m.filing.Lock()
	defer m.filing.Unlock()
	err = mapfile.Replace(dir, name, func(w io.Writer) error {
		saved := m.capture()
		points = len(saved.Points)
		if strings.EqualFold(filepath.Ext(name), ".pcd") {
			return exportPCD(w, saved)
		}
		return mapfile.Write(w, saved)
	})
	if err != nil {
		return 0, fmt.Errorf("cannot save %.255q: %w", name, err)
	}
	return points, nil
}

// capture copies one state of the map. It holds the lock for only a few pages of points
// at a time, so scans pass between the steps.
func (m *Map) capture() *mapfile.Map {
	saved := &mapfile.Map{Points: make([]mapfile.Point, 0, m.Stats().Points*33/32)}
	snapshot, free, now := m.startCapture(saved)
	saved.FreeSpace = free.Encode(now)
	for finished := false; !finished; {
		m.mu.Lock()
		finished = snapshot.Step()
		m.mu.Unlock()
	}
	return saved
}

func (m *Map) startCapture(saved *mapfile.Map) (points *voxel.IncrementalSnapshot, free *freespace.View, now time.Duration) {
	m.mu.Lock()
	defer m.mu.Unlock()
	saved.Frame, saved.Provisional, saved.Origin, saved.Fixes = m.frame, m.provisional, m.origin, m.track.Fixes()
	if datum, ok := m.track.Datum(); ok {
		saved.Datum = &datum
	}
	then := m.clock
	return m.voxels.StartSnapshot(func(r *voxel.Record) {
		age := float32(then.age(r.Seen).Seconds())
		saved.Points = append(saved.Points, mapfile.PointOf(r.Point, age, r.State))
	}), m.free.View(), m.clock.elapsed
}

// exportPCD writes float32, which PCL's usual point types need, unless the map lies so far
// from its frame's origin that only float64 keeps its millimetres.
func exportPCD(w io.Writer, saved *mapfile.Map) error {
	points := func(yield func([3]float64) bool) {
		for _, p := range saved.Points {
			if at := r3.Add(tf.Widen(p.Offset), saved.Origin); !yield([3]float64{at.X, at.Y, at.Z}) {
				return
			}
		}
	}
	return cloudfile.WritePCD(w, len(saved.Points), points, r3.Norm(saved.Origin) >= preciseRange)
}
