package livemap_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/navigate"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

const degree = math.Pi / 180

// rig is a simulated R550 whose sensors' messages are decoded and mapped as in the node.
type rig struct {
	sim.Robot
	t       *testing.T
	rng     *rand.Rand
	live    *livemap.Map
	sensors []*sensor
}

// sensor decodes its newest message into the sweep, and says how old that is.
type sensor struct {
	mount   tf.Transform
	measure func(r *rig, s *sensor, f cloud.Filter) (age float64, err error)
	sweep   cloud.Sweep
	source  livemap.Source
}

// newRig returns a robot with drifting odometry at the origin of a world.
func newRig(t *testing.T, seed uint64, world *sim.World, sensors ...*sensor) *rig {
	r := &rig{t: t, rng: rand.New(rand.NewPCG(seed, 13)), sensors: sensors}
	r.Robot = sim.Robot{World: world, Chassis: sim.MiniMec(), Drift: sim.RoughDrift(r.rng)}
	settings := livemap.Defaults()
	settings.SelfBox = &r3.Box{Min: r3.Vec{X: -0.14, Y: -0.14, Z: -0.1}, Max: r3.Vec{X: 0.21, Y: 0.14, Z: 0.25}}
	r.live = livemap.New(settings)
	return r
}

func lidar(l sim.Lidar) *sensor {
	return &sensor{mount: sim.MiniMec().LaserAt(sim.Pose{}), measure: func(r *rig, s *sensor, f cloud.Filter) (float64, error) {
		m := &sensor_msgs.LaserScan{
			AngleMin: float32(l.AngleMin()), AngleIncrement: float32(l.AngleIncrement()), TimeIncrement: float32(l.TimeIncrement()),
			AngleMax: float32(l.AngleMin() + l.AngleIncrement()*float64(l.Beams-1)),
			RangeMin: float32(l.MinRange), RangeMax: float32(l.MaxRange), Ranges: r.Scan(nil, l, r.rng),
		}
		if timing, _ := cloud.TimingOf(m, cloud.Auto); !timing.Instant() {
			f.Motion = new(cloud.Motion)
			if err := f.Motion.Set(timing, func(since time.Duration) (tf.Transform, error) {
				return r.At(r.Time - l.Period + since.Seconds()).Odometry.Mul(s.mount), nil
			}); err != nil {
				return 0, err
			}
		}
		return l.Period, s.sweep.DecodeScan(m, f)
	}}
}

func roughLidar() *sensor { return lidar(sim.N10().Rough()) }

func camera(c sim.Camera) *sensor {
	return &sensor{mount: sim.MiniMec().CameraAt(sim.Pose{}), measure: func(r *rig, s *sensor, f cloud.Filter) (float64, error) {
		return 0, s.sweep.DecodeCloud(cloud.PackRows(std_msgs.Header{}, r.Capture(nil, c, r.rng), c.Width), f)
	}}
}

func roughCamera() *sensor { return camera(sim.Astra(160, 120).Rough()) }

// rings returns a 3-D lidar, whose scans take no time.
func rings(l sim.Lidar3D, height float64) *sensor {
	mount := tf.Transform{Translation: r3.Vec{Z: height}}
	return &sensor{mount: mount, measure: func(r *rig, s *sensor, f cloud.Filter) (float64, error) {
		return 0, s.sweep.DecodeCloud(cloud.Pack(std_msgs.Header{}, l.Scan(nil, r.World, r.WalkerTime, r.Now().Base.Mul(mount), r.rng)), f)
	}}
}

// filtered passes a sensor's points through a filter, as a node upstream might.
func filtered(s *sensor, filter func(r *rig, points [][3]float32) [][3]float32) *sensor {
	measure := s.measure
	s.measure = func(r *rig, s *sensor, f cloud.Filter) (float64, error) {
		f.Spacing = 0
		age, err := measure(r, s, f)
		s.sweep.Points = filter(r, s.sweep.Points)
		return age, err
	}
	return s
}

// drive moves the robot for some seconds, and maps ten scans a second from each sensor.
// After each round it calls the checks.
func (r *rig) drive(v sim.Velocity, seconds float64, checks ...func()) {
	r.t.Helper()
	for range int(math.Round(seconds * 10)) {
		r.Drive(v, 0.1)
		for _, s := range r.sensors {
			r.sense(s)
		}
		for _, check := range checks {
			check()
		}
	}
}

func (r *rig) park(seconds float64, checks ...func()) { r.drive(sim.Velocity{}, seconds, checks...) }

func (r *rig) sense(s *sensor) {
	r.t.Helper()
	filter := cloud.Filter{MinRange: 0.15, MaxRange: 12, Spacing: cloud.SpacingFor(0.05)}
	age, err := s.measure(r, s, filter)
	if err != nil {
		r.t.Fatal(err)
	}
	base := r.At(r.Time - age).Odometry
	o, err := s.source.Prepare(livemap.Scan{
		Points: s.sweep.Points, MaxRangeRays: s.sweep.MaxRangeRays, NoReturn: s.sweep.NoReturn, TooNear: s.sweep.TooNear, Flat: age > 0,
		Sensor: base.Mul(s.mount), Base: base, MinRange: filter.MinRange, MaxRange: filter.MaxRange,
		Time: time.Unix(1000, int64(r.Time*1e9)),
	}, r.live.Settings())
	if err == nil {
		_, err = r.live.Integrate(o)
	}
	if err != nil {
		r.t.Fatal(err)
	}
}

// way is a straight path in the world, for a round robot that fills a band of heights.
type way struct {
	from, to          r2.Vec
	radius, low, high float64
}

// path returns the way of a robot of the R550's size.
func path(x0, y0, x1, y1 float64) way {
	return way{r2.Vec{X: x0, Y: y0}, r2.Vec{X: x1, Y: y1}, 0.15, 0.05, 0.4}
}

func (w way) upTo(height float64) way {
	w.high = height
	return w
}

// obstacle returns the point that blocks a way, in the world, if the map has one.
func (r *rig) obstacle(w way) (at r3.Vec, blocked bool) {
	r.t.Helper()
	var poses []navigate.Pose
	for share := 0.0; share <= 1; share += 1.0 / 64 {
		p := r2.Add(w.from, r2.Scale(share, r2.Sub(w.to, w.from)))
		poses = append(poses, navigate.Pose{Position: r.WorldInOdometry().Apply(r3.Vec{X: p.X, Y: p.Y, Z: r.World.Ground(p.X, p.Y)})})
	}
	s := r.live.Snapshot()
	defer s.Release()
	nearest, first, err := navigate.Clearance(context.Background(), s, poses, navigate.Robot{Radius: w.radius, MinHeight: w.low, MaxHeight: w.high})
	if err != nil {
		r.t.Fatal(err)
	}
	if first < 0 {
		return r3.Vec{}, false
	}
	return r.WorldInOdometry().Inverse().Apply(nearest[first].Point), true
}

func (r *rig) wantFree(what string, w way) {
	r.t.Helper()
	if at, blocked := r.obstacle(w); blocked {
		r.t.Fatalf("after %.1f s, %s is blocked at %.2f", r.Time, what, at)
	}
}

func (r *rig) wantBlocked(what string, w way) {
	r.t.Helper()
	if _, blocked := r.obstacle(w); !blocked {
		r.t.Fatalf("after %.1f s, %s does not block the way %v", r.Time, what, w)
	}
}

func box(x0, x1, y0, y1, z0, z1 float64) sim.Box {
	return sim.Box{Min: r3.Vec{X: x0, Y: y0, Z: z0}, Max: r3.Vec{X: x1, Y: y1, Z: z1}}
}
