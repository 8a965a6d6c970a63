package mapfile

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"github.com/unis/unis/internal/livemap/track"
)

// Write writes a map in the newest format.
func Write(w io.Writer, m *Map) error {
	sum := crc32.New(castagnoli)
	out := encoder{to: bufio.NewWriterSize(io.MultiWriter(w, sum), 1<<18)}
	h := header{Points: uint64(len(m.Points)), Fixes: uint64(len(m.Fixes)), Origin: m.Origin}
	if m.Datum != nil {
		h.HasDatum, h.Datum = true, *m.Datum
	}
	out.put([]byte(Magic))
	out.put(uint32(Version))
	out.put(&h)
	out.name(m.Frame)
	out.put(m.Provisional)
	out.points(m.Points)
	for _, fix := range m.Fixes {
		out.fix(fix)
	}
	out.put(uint32(len(m.FreeSpace)))
	out.put(m.FreeSpace)
	if out.err != nil {
		return out.err
	}
	if err := out.to.Flush(); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, sum.Sum32())
}

// encoder writes values until the first error, which it keeps.
type encoder struct {
	to  *bufio.Writer
	err error
}

func (e *encoder) put(value any) {
	if e.err == nil {
		e.err = binary.Write(e.to, binary.LittleEndian, value)
	}
}

func (e *encoder) name(name string) {
	if len(name) > math.MaxUint8 && e.err == nil {
		e.err = fmt.Errorf("a frame's name is longer than %d bytes", math.MaxUint8)
	}
	e.put(append([]byte{uint8(len(name))}, name...))
}

func (e *encoder) points(points []Point) {
	var data []byte
	for some := range slices.Chunk(points, pointsTogether) {
		data = data[:0]
		for _, p := range some {
			data = p.appendTo(data)
		}
		if e.err == nil {
			_, e.err = e.to.Write(data)
		}
	}
}

func (e *encoder) fix(f *track.Fix) {
	e.put(&fixRecord{
		Seconds: f.Stamp.Unix(), Nanoseconds: uint32(f.Stamp.Nanosecond()),
		Status: f.Status, Service: f.Service,
		Latitude: f.Latitude, Longitude: f.Longitude, Altitude: f.Altitude,
		Covariance: f.Covariance, CovarianceType: f.CovarianceType,
		Position: f.Position,
	})
	e.name(f.Frame)
	e.name(f.MapFrame)
}
