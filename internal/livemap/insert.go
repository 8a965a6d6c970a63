package livemap

import (
	"fmt"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap/rangeimage"
	"github.com/unis/unis/internal/tf"
)

// Scan is one sweep of one sensor.
type Scan struct {
	// Points are the returns, in the sensor's frame. They mark and clear.
	Points [][3]float32
	// Beyond are the ends of beams that only clear, such as returns from too far away.
	Beyond [][3]float32
	// NoReturn are the directions, of any length, of beams that came back empty. Nothing may
	// have been there, or something dark, so they are only weak evidence of free space.
	// They are given as measured, without de-skewing.
	NoReturn [][3]float32
	// TooNear are the ends of beams that were stopped inside MinRange. They mark nothing,
	// and hide what lies behind them.
	TooNear [][3]float32
	// Flat says that the scan is a 2-D one. It is needed only where de-skewing has lifted
	// the points out of the sensor's x-y plane.
	Flat bool
	// Sensor and Base are the poses of the sensor and of the robot in the map's frame.
	Sensor, Base tf.Transform
	// Nothing nearer to the sensor than MinRange, or farther than MaxRange, is cleared.
	// A MaxRange of 0 is no limit.
	MinRange, MaxRange float64
	// NoViewpoint says that the beams did not start at the origin of the points' frame,
	// as in a cloud that was already moved into a world frame. Such a scan clears nothing.
	NoViewpoint bool
	// NoMarking keeps the scan from adding points, and NoClearing from removing any.
	NoMarking, NoClearing bool
	// Time is the node's time, as for [Map.Advance]. It is not the sensor's stamp.
	Time time.Time
}

// Change says what one scan did.
type Change struct {
	// Each of the scan's points was added, fell in a voxel that was taken and refreshed
	// it, or was filtered out. Points past MaxPoints in one scan count as refreshing.
	Added, Refreshed, Filtered int
	// Cleared counts the map's points that the scan saw through, and Forgotten those
	// that went for their age, their distance or the cap.
	Cleared, Forgotten int
	// Usable says that some beam measured a range outside the robot's body, and Flat that
	// the scan was a 2-D one.
	Usable, Flat bool
	// Heights holds the z, in the map's frame, that the beams of a usable scan passed through.
	Heights Interval
}

// Source prepares the scans of one sensor, and remembers what they have shown about it.
// The zero value is ready. It is for one goroutine, and needs no map.
type Source struct{ observation Observation }

// Observation is a scan that is ready for [Map.Integrate].
type Observation struct{ scan Scan }

// Prepare does all the work on a scan that needs no map. The result, which refers to the
// scan's slices, is valid until the next call.
func (src *Source) Prepare(s Scan, _ Settings) (*Observation, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	src.observation.scan = s
	return &src.observation, nil
}

// Insert prepares a scan and integrates it, for a caller that has only one sensor.
func (m *Map) Insert(s Scan) (Change, error) {
	o, err := new(Source).Prepare(s, m.Settings())
	if err != nil {
		return Change{}, err
	}
	return m.Integrate(o)
}

// Integrate takes an observation into the map. Requests see all of its effects at once.
// If it returns an error, the map is as it was.
func (m *Map) Integrate(o *Observation) (Change, error) {
	s := o.scan
	m.mu.Lock()
	defer m.mu.Unlock()
	moved, err := m.follow(s.place())
	if err != nil {
		return Change{}, err
	}
	m.clock.advance(s.Time)

	beams := s.beams(m.origin)
	change := Change{Flat: s.Flat || beams.Flat()}
	change.Usable, change.Heights = s.extent(m.settings.SelfBox)
	traitOf := func(int) rangeimage.Trait {
		return rangeimage.Trait{Grain: rangeimage.UsualGrain, Flat: change.Flat}
	}
	if m.settings.ClearSeenThrough && !s.NoViewpoint && !s.NoClearing {
		m.image.Build(beams)
		traitOf = m.image.TraitOf
		change.Cleared = m.clearSeenThrough()
	}
	change.Filtered = len(s.Points)
	if !s.NoMarking {
		change.Added, change.Filtered = m.mark(&s, traitOf)
	}
	change.Refreshed = len(s.Points) - change.Added - change.Filtered
	change.Forgotten = m.leaveBehind(s.Base.Translation) + m.expire() + m.evict()

	if moved || change.Added+change.Cleared+change.Forgotten > 0 {
		m.publish()
	}
	return change, nil
}

func (s *Scan) check() error {
	if _, err := tf.New(s.Sensor.Translation, s.Sensor.Quaternion()); err != nil {
		return fmt.Errorf("the sensor's pose: %w", err)
	}
	if _, err := tf.New(s.Base.Translation, s.Base.Quaternion()); err != nil {
		return fmt.Errorf("the robot's pose: %w", err)
	}
	return nil
}

// place returns roughly where the scan lies in the map's frame. Without a viewpoint it
// takes the median of three points, which one wild point cannot move.
func (s *Scan) place() r3.Vec {
	if !s.NoViewpoint || len(s.Points) == 0 {
		return s.Sensor.Translation
	}
	var median [3]float32
	a, b, c := s.Points[0], s.Points[len(s.Points)/2], s.Points[len(s.Points)-1]
	for i := range median {
		median[i] = max(min(a[i], b[i]), min(max(a[i], b[i]), c[i]))
	}
	if !storable(&median) {
		return s.Sensor.Translation
	}
	return s.Sensor.Apply(tf.Widen(median))
}

func (s *Scan) beams(origin r3.Vec) rangeimage.Scan {
	return rangeimage.Scan{
		Returns: s.Points, Beyond: s.Beyond,
		Sensor:   relativeTo(origin, s.Sensor),
		MinRange: s.MinRange, MaxRange: s.MaxRange,
	}
}

// extent reports whether any beam ends outside the robot's body, and the heights of those that do.
func (s *Scan) extent(selfBox *r3.Box) (usable bool, heights Interval) {
	heights = Interval{s.Sensor.Translation.Z, s.Sensor.Translation.Z}
	toMap, toBase := s.Sensor.Matrix(), s.Base.Inverse().Mul(s.Sensor).Matrix()
	for _, ends := range [][][3]float32{s.Points, s.Beyond} {
		for _, p := range ends {
			x, y, z := toBase.Apply(float64(p[0]), float64(p[1]), float64(p[2]))
			if !storable(&p) || selfBox != nil && selfBox.Contains(r3.Vec{X: x, Y: y, Z: z}) {
				continue
			}
			_, _, z = toMap.Apply(float64(p[0]), float64(p[1]), float64(p[2]))
			usable, heights = true, Interval{min(heights.Min, z), max(heights.Max, z)}
		}
	}
	return usable, heights
}
