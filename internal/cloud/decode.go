package cloud

import (
	"math"
	"slices"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// originSample is the most points from which a sweep's origin is chosen.
const originSample = 63

// DecodeCloud fills the sweep from a PointCloud2. A bad point is skipped and
// counted. A bad layout is an error, and leaves the sweep empty.
func (s *Sweep) DecodeCloud(m *sensor_msgs.PointCloud2, f Filter) error {
	s.reset()
	r, err := NewReader(m)
	if err != nil {
		return err
	}
	switch {
	case f.Motion != nil || f.moved() || !r.native:
		s.decodeAny(&r, &f)
	case s.poolCloud(&r, f):
	default:
		s.Points = slices.Grow(s.Points, r.Len())
		for i := range r.height {
			s.decodeNative(r.row(i)[r.axes[0].offset:], r.pointStep, f.shell())
		}
	}
	s.judgeSight(r.Len())
	return nil
}

// decodeNative is the fast path, for one row from its first x on. It reads bytes
// and does not cast, because strides such as 22 and 26 leave floats unaligned.
func (s *Sweep) decodeNative(row []byte, step int, sh *shell) {
	points, n := s.Points[:cap(s.Points)], len(s.Points)
	for i := 0; i+12 <= len(row); i += step {
		b := (*[12]byte)(row[i : i+12])
		x, y, z := float32At(b[0:]), float32At(b[4:]), float32At(b[8:])
		p := r3.Vec{X: float64(x), Y: float64(y), Z: float64(z)}
		switch squared := r3.Norm2(p); {
		case sh.holds(squared):
			kept := &points[n]
			kept[0], kept[1], kept[2] = x, y, z
			n++
		case math.IsNaN(squared):
			// Much of a camera's cloud is NaN, so this case is spared the call.
			s.Skipped.NotFinite++
		default:
			s.add(p, 1, sh)
		}
	}
	s.Points = points[:n]
}

// decodeAny takes any layout and any frame, and de-skews.
func (s *Sweep) decodeAny(r *Reader, f *Filter) {
	sh, motion, toSensor := f.shell(), f.Motion, tf.Matrix{}
	if f.Viewpoint != nil {
		toSensor = f.Viewpoint.Inverse().Matrix()
	} else if s.Origin = r.origin(sh); s.Origin != (r3.Vec{}) {
		motion = nil // Points so far out are in a fixed frame already.
	}
	// A driver's zero for "no return" is still zero after some ways of moving a cloud.
	dropZeros := f.moved() && f.MinRange > 0
	for i := range r.height {
		for row := r.row(i); len(row) > 0; row = row[r.pointStep:] {
			p := r.read(row)
			if dropZeros && p == (r3.Vec{}) {
				s.Skipped.TooNear++
				continue
			}
			if f.Viewpoint != nil {
				p.X, p.Y, p.Z = toSensor.Apply(p.X, p.Y, p.Z)
			}
			if motion == nil {
				s.add(p, 1, sh)
			} else {
				s.addTimed(p, motion.timing.field.read(row), sh, motion)
			}
		}
	}
}

// origin returns a place amid the points in range if float32 is too coarse for
// them, and else zero. It is a median, so that a stray point cannot choose it.
func (r *Reader) origin(sh *shell) r3.Vec {
	if r.axes[0].fitsFloat32() && r.axes[1].fitsFloat32() && r.axes[2].fitsFloat32() {
		return r3.Vec{}
	}
	var x, y, z [originSample]float64
	n := 0
	for i := 0; i < r.Len(); i++ {
		if p := r.At(i); sh.holds(sh.squaredRange(p)) {
			x[n], y[n], z[n] = p.X, p.Y, p.Z
			n++
			i += r.Len() / originSample
		}
	}
	if n == 0 {
		return r3.Vec{}
	}
	if middle := (r3.Vec{X: median(x[:n]), Y: median(y[:n]), Z: median(z[:n])}); NeedsWide(middle) {
		return middle
	}
	return r3.Vec{}
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}
