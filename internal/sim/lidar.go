package sim

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

const degree = math.Pi / 180

// Path says where a sensor is during one turn. It maps the seconds since the first beam
// to the time at which the world is sensed, and to the sensor's pose then.
type Path func(elapsed float64) (t float64, pose tf.Transform)

func standing(t float64, pose tf.Transform) Path {
	return func(float64) (float64, tf.Transform) { return t, pose }
}

// sweep casts the columns of one turn, each from where the sensor then is.
type sweep struct {
	world *World
	path  Path
	reach float64
	seen  *view
	until float64 // the elapsed time at which seen is out of date
}

// at returns the view and the sensor's pose after some seconds of the turn. The pose is exact. The
// view is costly, so it is kept for 2 ms, in which a robot or a walker moves about 2 mm.
func (s *sweep) at(elapsed float64) (*view, tf.Transform) {
	t, pose := s.path(elapsed)
	if elapsed >= s.until {
		s.seen, s.until = s.world.seenFrom(pose.Translation, t, s.reach), elapsed+0.002
	}
	return s.seen, pose
}

// Lidar is a spinning 2-D lidar whose first beam points backwards.
type Lidar struct {
	Beams              int
	MinRange, MaxRange float64
	MaskedRear         float64 // the width of the sector behind it that the driver hides
	Noise              float64 // the standard deviation of a range
	Period             float64 // how long a turn takes; 0 is an instant
	Flaws
}

// N10 returns the lidar of a stock R550.
func N10() Lidar {
	return Lidar{Beams: 500, MinRange: 0.15, MaxRange: 12, MaskedRear: 120 * degree, Noise: 0.01}
}

// Rough returns the lidar with a real one's faults.
func (l Lidar) Rough() Lidar {
	l.Noise, l.Period, l.Flaws = 0.015, 0.1, Flaws{Specks: 0.3, Dropouts: 0.02, Flying: 0.1}
	return l
}

// AngleMin returns the bearing of the first beam.
func (l Lidar) AngleMin() float64 { return -math.Pi }

// AngleIncrement returns the angle from one beam to the next, anticlockwise.
func (l Lidar) AngleIncrement() float64 { return 2 * math.Pi / float64(l.Beams) }

// TimeIncrement returns the time from one beam to the next.
func (l Lidar) TimeIncrement() float64 { return l.Period / float64(l.Beams) }

// Scan is [Lidar.Sweep] with the lidar and the world held still.
func (l Lidar) Scan(dst []float32, w *World, t float64, pose tf.Transform, rng *rand.Rand) []float32 {
	l.Period = 0
	return l.Sweep(dst, w, standing(t, pose), rng)
}

// Sweep appends each beam's range to dst. As the R550's driver does, it gives +Inf
// alike for no return, for a masked beam and for something too near.
func (l Lidar) Sweep(dst []float32, w *World, path Path, rng *rand.Rand) []float32 {
	bearing := func(beam int) float64 { return l.AngleMin() + float64(beam)*l.AngleIncrement() }
	turn, ranges := sweep{world: w, path: path, reach: l.MaxRange}, make([]float64, l.Beams)
	for beam := range ranges {
		seen, pose := turn.at(float64(beam) * l.TimeIncrement())
		ranges[beam] = seen.sense(pose.Rotate(heading(bearing(beam)))) + noise(rng, l.Noise)
	}
	l.spoil(ranges, l.Beams, rng)
	for beam, measured := range ranges {
		if math.Abs(bearing(beam)) > math.Pi-l.MaskedRear/2 || measured < l.MinRange || measured > l.MaxRange {
			measured = math.Inf(1)
		}
		dst = append(dst, float32(measured))
	}
	return dst
}

// Lidar3D is a spinning lidar with evenly spaced rings of beams, two or more.
type Lidar3D struct {
	Rings, Columns     int
	Lowest, Highest    float64 // the elevations of the outer rings
	MinRange, MaxRange float64
	Noise              float64 // the standard deviation of a range
	Period             float64 // how long a turn takes; 0 is an instant
	Flaws
}

// HDL64 returns a car's lidar, which gets about 120,000 returns from a street.
func HDL64() Lidar3D {
	return Lidar3D{Rings: 64, Columns: 2000, Lowest: -24.8 * degree, Highest: 2 * degree, MinRange: 0.9, MaxRange: 100, Noise: 0.02}
}

// VLP16 returns a small robot's 3-D lidar.
func VLP16() Lidar3D {
	return Lidar3D{Rings: 16, Columns: 1800, Lowest: -15 * degree, Highest: 15 * degree, MinRange: 0.4, MaxRange: 100, Noise: 0.015}
}

// Rough returns the lidar with a real one's faults.
func (l Lidar3D) Rough() Lidar3D {
	l.Period, l.Flaws = 0.1, Flaws{Specks: 1, Dropouts: 0.02, Flying: 0.02}
	return l
}

// Scan is [Lidar3D.Sweep] with the lidar and the world held still.
func (l Lidar3D) Scan(dst [][3]float32, w *World, t float64, pose tf.Transform, rng *rand.Rand) [][3]float32 {
	l.Period = 0
	l.Sweep(w, standing(t, pose), rng, func(point [3]float32, _ float64) { dst = append(dst, point) })
	return dst
}

// Sweep hands over each return, column by column: where it is in the frame that the
// lidar had at that moment, and the seconds since the first column.
func (l Lidar3D) Sweep(w *World, path Path, rng *rand.Rand, each func(point [3]float32, elapsed float64)) {
	rings := make([]struct{ sin, cos float64 }, l.Rings)
	for i := range rings {
		rings[i].sin, rings[i].cos = math.Sincos(l.Lowest + (l.Highest-l.Lowest)*float64(i)/float64(l.Rings-1))
	}
	column := func(c int) (r3.Vec, float64) {
		return heading(2 * math.Pi * float64(c) / float64(l.Columns)), l.Period * float64(c) / float64(l.Columns)
	}
	turn, ranges := sweep{world: w, path: path, reach: l.MaxRange}, make([]float64, 0, l.Columns*l.Rings)
	var slice view
	for c := range l.Columns {
		local, elapsed := column(c)
		seen, pose := turn.at(elapsed)
		ahead, up := pose.Rotate(local), pose.Rotate(r3.Vec{Z: 1})
		slice.narrow(seen, up, ahead)
		for _, ring := range rings {
			ranges = append(ranges, slice.sense(r3.Add(r3.Scale(ring.cos, ahead), r3.Scale(ring.sin, up)))+noise(rng, l.Noise))
		}
	}
	l.spoil(ranges, l.Rings, rng)
	for c := range l.Columns {
		local, elapsed := column(c)
		for i, ring := range rings {
			if measured := ranges[c*l.Rings+i]; measured >= l.MinRange && measured <= l.MaxRange {
				each(along(r3.Vec{X: ring.cos * local.X, Y: ring.cos * local.Y, Z: ring.sin}, measured), elapsed)
			}
		}
	}
}

func heading(bearing float64) r3.Vec {
	sin, cos := math.Sincos(bearing)
	return r3.Vec{X: cos, Y: sin}
}

func along(direction r3.Vec, distance float64) [3]float32 {
	return [3]float32{float32(direction.X * distance), float32(direction.Y * distance), float32(direction.Z * distance)}
}
