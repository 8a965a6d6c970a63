package quality

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/navigate"
	"github.com/unis/unis/internal/realdata"
	"github.com/unis/unis/internal/tf"
)

// UnIS maps a recording with an R550's ranges and otherwise the node's defaults.
type UnIS struct {
	recording *realdata.Recording
	sweep     cloud.Sweep
	source    livemap.Source
	live      *livemap.Map
}

// NewUnIS returns an empty map for a recording.
func NewUnIS(r *realdata.Recording) *UnIS {
	s := livemap.Defaults()
	s.MaxAge, s.Workers = 300*time.Second, 1
	s.Height = &livemap.Interval{Min: math.Inf(-1), Max: maxHeight}
	s.SelfBox = &r3.Box{Min: r3.Vec{X: -0.14, Y: -0.14, Z: -0.1}, Max: r3.Vec{X: 0.21, Y: 0.14, Z: 0.25}}
	return &UnIS{recording: r, live: livemap.New(s)}
}

// Insert implements [Mapper].
func (u *UnIS) Insert(scan int) (err error) {
	r, filter := u.recording, cloud.Filter{MinRange: minRange, MaxRange: maxRange, Spacing: cloud.SpacingFor(voxelSize)}
	base, sensor := r.Poses(scan, 0)
	if r.Lidar != nil {
		m := laserScan(r, scan)
		if timing, _ := cloud.TimingOf(m, cloud.Auto); !timing.Instant() {
			filter.Motion = new(cloud.Motion)
			_ = filter.Motion.Set(timing, func(since time.Duration) (tf.Transform, error) {
				_, sensor := r.Poses(scan, since.Seconds())
				return tf.Transform(sensor), nil
			})
			filter.Motion.Carry(u.live.Settings().SelfBox, tf.Transform(base).Inverse().Mul(tf.Transform(sensor)))
		}
		filter.MinRange = max(minRange, r.Lidar.RangeMin)
		err = u.sweep.DecodeScan(m, filter)
	} else {
		err = u.sweep.DecodeCloud(PointCloud(r, scan), filter)
	}
	if err != nil {
		return err
	}
	prepared, err := u.source.Prepare(livemap.Scan{
		Points: u.sweep.Points, Beyond: u.sweep.Beyond, NoReturn: u.sweep.NoReturn, TooNear: u.sweep.TooNear, Flat: r.Lidar != nil,
		Sensor: tf.Transform(sensor), Base: tf.Transform(base),
		MinRange: filter.MinRange, MaxRange: filter.MaxRange, Time: stamp(r.Times[scan]),
	}, u.live.Settings())
	if err == nil {
		_, err = u.live.Integrate(prepared)
	}
	return err
}

// Points implements [Mapper].
func (u *UnIS) Points() (points [][3]float32) {
	s := u.live.Snapshot()
	defer s.Release()
	for item := range s.Tree().All() {
		points = append(points, tf.Narrow(s.World(item.Point)))
	}
	return points
}

// Blocked implements [Mapper], as ~/clearance answers.
func (u *UnIS) Blocked(places []r2.Vec) ([]bool, error) {
	s := u.live.Snapshot()
	defer s.Release()
	robot := navigate.Robot{Radius: u.recording.Radius, MinHeight: bandMin, MaxHeight: bandMax}
	blocked := make([]bool, len(places))
	for i, place := range places {
		nearest, _, err := navigate.Clearance(context.Background(), s, []navigate.Pose{{Position: r3.Vec{X: place.X, Y: place.Y}}}, robot)
		if err != nil {
			return nil, err
		}
		blocked[i] = nearest[0].Distance < robot.Radius
	}
	return blocked, nil
}
