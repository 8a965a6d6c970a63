package livemap

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/bulk"
	"github.com/unis/unis/internal/livemap/floor"
	"github.com/unis/unis/internal/livemap/freespace"
	"github.com/unis/unis/internal/livemap/rangeimage"
	"github.com/unis/unis/internal/tf"
)

// Source prepares the scans of one sensor, and remembers what they have shown about it:
// its masked sectors, its height above the floor, and how long it has stood still.
// The zero value is ready. It is for one goroutine, and needs no map.
type Source struct {
	observation Observation
	floor       floor.Finder
	levels      floor.Levels
	parking     parking

	// These are kept between scans so that a scan makes no garbage.
	inBase  [][3]float32
	indexes []uint32
	isFloor []bool
	onFloor []uint32 // The returns from the floor, whatever their height.
}

// Observation is a scan that is ready for [Map.Integrate].
type Observation struct {
	scan     Scan
	number   uint          // This counts the source's scans.
	interval time.Duration // This is the time since its last, or 0.
	change   Change        // This has what is known without the map.

	// obstacles and floor are the indexes of the scan's points that may be marked.
	obstacles, floor []uint32
	// ground is the floor's height in the base frame, if hasGround is set.
	ground    float64
	hasGround bool

	free freespace.Look

	clears bool // The rest is valid only if this is set.
	image  rangeimage.Image
	parked time.Duration
}

// Prepare does all the work on a scan that needs no map. The result, which refers to the
// scan's slices, is valid until the next call.
func (src *Source) Prepare(s Scan, settings Settings) (*Observation, error) {
	if _, err := tf.New(s.Sensor.Translation, s.Sensor.Quaternion()); err != nil {
		return nil, fmt.Errorf("the sensor's pose: %w", err)
	}
	if _, err := tf.New(s.Base.Translation, s.Base.Quaternion()); err != nil {
		return nil, fmt.Errorf("the robot's pose: %w", err)
	}
	o := &src.observation
	s.Flat = s.isFlat()
	if o.number > 0 {
		o.interval = s.Time.Sub(o.scan.Time)
	}
	o.scan, o.number, o.change = s, o.number+1, Change{Flat: s.Flat}

	src.dropBody(settings.SelfBox)
	src.findFloor()
	src.split(settings.Height)

	if s.NoViewpoint || s.NoClearing {
		o.clears = false
		o.free.Skip(s.Base)
		return o, nil
	}
	o.free.Build(freespace.Scan{
		Returns: s.Points, MaxRangeRays: s.MaxRangeRays, MaxRange: s.MaxRange,
		Flat: s.Flat, Sensor: s.Sensor, Base: s.Base, Body: settings.SelfBox,
	})
	if o.clears = settings.ClearSeenThrough; o.clears {
		o.parked = src.parking.update(s.Sensor, s.Time)
		o.image.Build(&rangeimage.Scan{
			Returns: s.Points, More: [2][][3]float32{s.MaxRangeRays, s.TooNear}, NoReturn: s.NoReturn,
			Floor: src.onFloor, Height: float32(max(s.Base.Inverse().Apply(s.Sensor.Translation).Z-o.ground, 0.01)),
			Flat: s.Flat, MinRange: s.MinRange, MaxRange: s.MaxRange,
		})
	}
	return o, nil
}

// dropBody lists, in the base frame, the returns that are finite and not from the robot itself.
func (src *Source) dropBody(selfBox *r3.Box) {
	s, body := &src.observation.scan, bulk.Nowhere
	if selfBox != nil {
		body = bulk.Box{Min: tf.Narrow(selfBox.Min), Max: tf.Narrow(selfBox.Max)}
	}
	toBase := bulk.Narrow(s.Base.Inverse().Mul(s.Sensor).Matrix())
	src.inBase, src.indexes = toBase.Sift(src.inBase, src.indexes, s.Points, &body)
	src.observation.change.Usable = len(src.indexes)+len(s.MaxRangeRays) > 0
}

// findFloor labels the listed returns.
func (src *Source) findFloor() {
	o, s := &src.observation, &src.observation.scan
	if s.Flat {
		src.isFloor, o.hasGround = src.levels.Label(src.isFloor, src.inBase, s.Sensor, s.Base), false
		return
	}
	sensor := s.Base.Inverse().Apply(s.Sensor.Translation)
	if s.NoViewpoint {
		// The sensor is somewhere on the robot. If all the points are at one height, it may
		// be a 2-D one at that height.
		sensor = r3.Vec{Z: -math.MaxFloat32}
		for _, p := range src.inBase {
			sensor.Z = max(sensor.Z, min(float64(p[2]), 1))
		}
	}
	src.isFloor = src.floor.Label(src.isFloor, src.inBase, tf.Narrow(sensor), s.Base.Translation)
	o.ground, o.hasGround = src.floor.Ground()
}

// split sorts the listed returns that lie within the heights into obstacles and floor.
func (src *Source) split(heights *Interval) {
	o := &src.observation
	o.obstacles, o.floor, src.onFloor = o.obstacles[:0], o.floor[:0], src.onFloor[:0]
	lowest, highest := float32(math.Inf(-1)), float32(math.Inf(1))
	if heights != nil {
		lowest, highest = float32(heights.Min), float32(heights.Max)
	}
	for i, index := range src.indexes {
		if src.isFloor[i] {
			src.onFloor = append(src.onFloor, index)
		}
		switch z := src.inBase[i][2]; {
		case o.scan.NoMarking || z < lowest || z > highest:
		case src.isFloor[i]:
			o.floor = append(o.floor, index)
		default:
			o.obstacles = append(o.obstacles, index)
		}
	}
}
