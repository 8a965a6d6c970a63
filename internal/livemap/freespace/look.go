package freespace

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

const (
	// Range is how far from a sensor, in metres along the ground, space is seen empty.
	Range = 10
	// A beam frees space up to this far before its end, which allows for range noise.
	margin         = 0.025
	marginPerMetre = 0.005
	// highest is how far above or below the frame's origin float32 resolves a millimetre.
	highest = 16384
)

// Scan is one sweep of a sensor whose beams start at the origin of its frame.
type Scan struct {
	// Returns and MaxRangeRays are the ends of the beams, in the sensor's frame and in any
	// order. The rays count up to MaxRange, unless that is 0.
	Returns, MaxRangeRays [][3]float32
	MaxRange              float64
	// Flat says that the beams lie in the sensor's x-y plane.
	Flat bool
	// Sensor and Base are the poses of the sensor and of the robot.
	Sensor, Base tf.Transform
	// Body, if set, is the robot's body in the base frame. Nothing else can be in there.
	Body *r3.Box
}

// Look is the space that a sensor's latest scan saw empty. The zero value saw none.
type Look struct {
	robot   r3.Vec
	patches []patch
	pace    pace
	// waiting says that scan was put off, and has no patches yet.
	waiting bool
	scan    Scan

	// The rest is working storage, kept so that a scan makes no garbage.
	canvas *canvas
	image  image
	fan    fan
	seen   []span
}

// Build replaces the look with that of a scan. It touches no grid, so it needs no lock.
// A scan that is much like the last one used may be put off, and then frees nothing. Its
// slices must stay unchanged until [Grid.Add], which has the last word.
func (l *Look) Build(s Scan) {
	l.Skip(s.Base)
	if l.scan, l.waiting = s, true; l.pace.wants(&s) {
		l.outline()
	}
}

// outline works out the patches of the waiting scan.
func (l *Look) outline() {
	s := &l.scan
	l.waiting, l.pace.putOff, l.pace.last = false, 0, summarise(s)
	if l.canvas == nil {
		l.canvas = new(canvas)
	}
	if !(math.Abs(s.Base.Translation.Z) < highest && math.Abs(s.Sensor.Translation.Z) < highest) {
		return
	}
	l.canvas.centreOn(s.Sensor.Translation)
	if s.Flat {
		l.addPlane(s)
	} else {
		l.addVolume(s)
	}
	if s.Body != nil {
		l.addBody(s)
	}
}

// Skip replaces the look with an empty one, for a scan that shows nothing to be free.
func (l *Look) Skip(base tf.Transform) {
	l.robot, l.patches, l.waiting = base.Translation, l.patches[:0], false
}

// addLayer takes what is outlined on the canvas as seen at the given levels.
func (l *Look) addLayer(first, last int32) {
	for tile, cells := range l.canvas.fill() {
		for step := first; step <= last; step++ {
			at := level{step: step}
			height := float32(at.middle())
			l.patches = append(l.patches, patch{tile, layer{level: at, low: height, high: height, cells: *cells}})
		}
	}
}

// addBody adds the space that the robot fills, which its own sensors mostly cannot see.
func (l *Look) addBody(s *Scan) {
	box := s.Body
	var corners [4]point
	bottom, top := s.Base.Translation.Z-heightsReach, s.Base.Translation.Z+heightsReach
	for i, corner := range [4][2]float64{{box.Min.X, box.Min.Y}, {box.Max.X, box.Min.Y}, {box.Max.X, box.Max.Y}, {box.Min.X, box.Max.Y}} {
		low := s.Base.Apply(r3.Vec{X: corner[0], Y: corner[1], Z: max(box.Min.Z, -heightsReach)})
		high := s.Base.Apply(r3.Vec{X: corner[0], Y: corner[1], Z: min(box.Max.Z, heightsReach)})
		if !(r3.Norm(r3.Sub(low, s.Sensor.Translation)) < Range) {
			return
		}
		corners[i], bottom, top = l.canvas.pointAt(low), max(bottom, low.Z), min(top, high.Z)
	}
	for i, corner := range corners {
		l.canvas.edge(corner, corners[(i+1)%len(corners)])
	}
	l.addLayer(int32(math.Ceil(bottom/CellSize-0.5)), int32(math.Floor(top/CellSize-0.5)))
}
