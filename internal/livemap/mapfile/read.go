package mapfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap/freespace"
	"github.com/unis/unis/internal/livemap/track"
)

// The ways in which a file can be unfit to load. Errors from [Read] wrap one of them,
// unless reading itself failed.
var (
	ErrForeign = errors.New("it is not a UnIS map")
	ErrNewer   = errors.New("it was saved by a newer UnIS")
	ErrCut     = errors.New("the file is cut short")
	ErrDamaged = errors.New("the file is damaged")
)

// Read reads a whole saved map and checks it. Its memory grows with the bytes that it has
// read, never with what the file claims.
func Read(r io.Reader) (*Map, error) {
	source, sum := bufio.NewReaderSize(r, 1<<16), crc32.New(castagnoli)
	in := decoder{from: io.TeeReader(source, sum)}
	in.preamble()
	h := in.header()
	m := &Map{Origin: h.Origin, Frame: in.name()}
	if in.version >= 2 {
		in.get(&m.Provisional)
	}
	if h.HasDatum {
		m.Datum = &h.Datum
	}
	m.Points = in.points(int(h.Points))
	m.Fixes = in.fixes(int(h.Fixes))
	if in.version >= 2 {
		m.FreeSpace = in.freeSpace()
	}

	computed, stored := sum.Sum32(), uint32(0)
	in.get(&stored)
	in.require(stored == computed, "its checksum does not match")
	_, err := source.Peek(1)
	in.require(err != nil, "there are bytes after its end")
	if in.err != nil {
		return nil, in.err
	}
	return m, nil
}

// decoder reads values until the first error, which it keeps.
type decoder struct {
	from    io.Reader
	version uint32
	err     error
}

func (d *decoder) fail(err error) {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = ErrCut
	}
	if d.err == nil {
		d.err = err
	}
}

func (d *decoder) require(sound bool, otherwise string) {
	if !sound && d.err == nil {
		d.fail(fmt.Errorf("%w: %s", ErrDamaged, otherwise))
	}
}

func (d *decoder) get(value any) {
	if d.err == nil {
		d.fail(binary.Read(d.from, binary.LittleEndian, value))
	}
}

func (d *decoder) fill(data []byte) (n int) {
	if d.err == nil {
		var err error
		n, err = io.ReadFull(d.from, data)
		d.fail(err)
	}
	return n
}

func (d *decoder) preamble() {
	magic := make([]byte, len(Magic))
	if n := d.fill(magic); !strings.HasPrefix(Magic, string(magic[:n])) {
		d.err = ErrForeign
	}
	d.get(&d.version)
	if d.version > Version {
		d.fail(fmt.Errorf("%w: its format version is %d, and this one reads up to %d", ErrNewer, d.version, Version))
	}
	d.require(d.version > 0, "its format version is 0")
}

func (d *decoder) header() header {
	var h header
	d.get(&h)
	d.require(h.Points <= limits.MapPoints, fmt.Sprintf("it claims %d points, and the limit is %d", h.Points, limits.MapPoints))
	d.require(h.Fixes <= limits.Fixes, fmt.Sprintf("it claims %d fixes, and the limit is %d", h.Fixes, limits.Fixes))
	d.require(r3.Norm(h.Origin) <= maxOrigin, "its origin is out of range")
	d.require(h.Datum.Validate() == nil, "its datum is out of range")
	return h
}

// maxOrigin is beyond any place that a transform can reach.
const maxOrigin = 1e15

func (d *decoder) name() string {
	var length uint8
	d.get(&length)
	name := make([]byte, length)
	d.fill(name)
	return string(name)
}

func (d *decoder) points(n int) []Point {
	var points []Point
	pointBytes := pointBytes(d.version)
	buffer := make([]byte, pointsTogether*pointBytes)
	for d.err == nil && len(points) < n {
		count := min(pointsTogether, n-len(points))
		d.fill(buffer[:count*pointBytes])
		if len(points)+count > cap(points) {
			points = append(make([]Point, 0, min(n, 8*(len(points)+count))), points...)
		}
		for data := range slices.Chunk(buffer[:count*pointBytes], pointBytes) {
			points = append(points, d.point(data))
		}
	}
	// If the count is too high, what follows the points looks like bad ones. That is not the cause.
	if errors.Is(d.err, ErrDamaged) && len(points) > 0 {
		if _, err := io.CopyN(io.Discard, d.from, int64(n-len(points))*int64(pointBytes)); errors.Is(err, io.EOF) {
			d.err = ErrCut
		}
	}
	return points
}

func (d *decoder) fixes(n int) []*track.Fix {
	var fixes []*track.Fix
	for d.err == nil && len(fixes) < n {
		var r fixRecord
		d.get(&r)
		fix := &track.Fix{
			Stamp:  time.Unix(r.Seconds, int64(r.Nanoseconds)).UTC(),
			Status: r.Status, Service: r.Service,
			Latitude: r.Latitude, Longitude: r.Longitude, Altitude: r.Altitude,
			Covariance: r.Covariance, CovarianceType: r.CovarianceType,
			Position: r.Position,
		}
		fix.Frame, fix.MapFrame = d.name(), d.name()
		d.require(fix.Validate() == nil, "a fix is out of range")
		fixes = append(fixes, fix)
	}
	return fixes
}

func (d *decoder) freeSpace() []byte {
	var length uint32
	d.get(&length)
	d.require(length <= freespace.MaxEncodedBytes, "its free space is too large")
	if d.err != nil || length == 0 {
		return nil
	}
	var data bytes.Buffer
	_, err := io.CopyN(&data, d.from, int64(length))
	d.fail(err)
	return data.Bytes()
}
