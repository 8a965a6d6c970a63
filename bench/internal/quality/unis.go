package quality

import (
	"context"
	"maps"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/bench/internal/replay"
	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/navigate"
	"github.com/unis/unis/internal/realdata"
	"github.com/unis/unis/internal/tf"
)

// UnIS maps a recording with an R550's ranges and body, and otherwise the node's defaults.
type UnIS struct {
	recording *realdata.Recording
	node      *replay.Node
	placed    float64 // TF reaches up to this time.
}

// NewUnIS returns an empty map for a recording. The parameters override the usual ones.
func NewUnIS(r *realdata.Recording, parameters map[string]any) (*UnIS, error) {
	overrides := map[string]any{
		"base_frame": baseFrame, "min_range": minRange, "max_range": maxRange, "max_height": maxHeight, "max_age": 300.0,
		"self_box": []float64{body.Min.X, body.Min.Y, body.Min.Z, body.Max.X, body.Max.Y, body.Max.Z},
	}
	maps.Copy(overrides, parameters)
	sensorType := config.Scan
	if r.Camera != nil {
		sensorType = config.Depth
	}
	node, err := replay.New(sensorType, overrides)
	if err == nil && r.Camera != nil {
		err = node.Map(cameraInfo(r))
	}
	return &UnIS{recording: r, node: node, placed: math.Inf(-1)}, err
}

// Insert implements [Mapper].
func (u *UnIS) Insert(scan int) error { return u.Map(scan, Message(u.recording, scan)) }

// Map is Insert with the scan's message made beforehand.
func (u *UnIS) Map(scan int, message any) error {
	r, start := u.recording, u.recording.Times[scan]
	u.node.SetClock(stamp(start))
	for _, at := range poseTimes(r, scan) {
		if at > u.placed {
			base, sensor := r.Poses(scan, at-start)
			u.node.Place(baseFrame, stamp(at), tf.Transform(base))
			u.node.Place(sensorFrame, stamp(at), tf.Transform(sensor))
			u.placed = at
		}
	}
	return u.node.Map(message)
}

// poseTimes returns the times at which TF must know the robot in order to place all of a scan.
func poseTimes(r *realdata.Recording, scan int) []float64 {
	times := []float64{r.Times[scan]}
	if r.Lidar == nil {
		return times
	}
	end := times[0] + r.Lidar.TimeIncrement*float64(len(r.Scans[scan])) + 1e-3
	for _, o := range r.Lidar.After(times[0]) {
		if o.Time >= end {
			break
		}
		times = append(times, o.Time)
	}
	return append(times, end)
}

// Points implements [Mapper].
func (u *UnIS) Points(withFloor bool) (points [][3]float32, err error) {
	s := u.node.Snapshot()
	defer s.Release()
	for item := range s.Tree().All() {
		if withFloor || !livemap.IsFloor(item.ID) {
			points = append(points, tf.Narrow(s.World(item.Point)))
		}
	}
	return points, nil
}

// Blocked implements [Mapper], as ~/clearance answers.
func (u *UnIS) Blocked(places []r2.Vec) ([]bool, error) {
	s := u.node.Snapshot()
	defer s.Release()
	robot := navigate.Robot{Radius: u.recording.Radius, MinHeight: bandMin, MaxHeight: bandMax}
	blocked := make([]bool, len(places))
	for i, place := range places {
		nearest, _, err := navigate.Clearance(context.Background(), s.Snapshot, []navigate.Pose{{Position: r3.Vec{X: place.X, Y: place.Y}}}, robot)
		if err != nil {
			return nil, err
		}
		blocked[i] = nearest[0].Distance < robot.Radius
	}
	return blocked, nil
}
