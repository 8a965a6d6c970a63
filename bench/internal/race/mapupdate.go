package race

import (
	"context"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/rs/zerolog"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/mapper"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/sensor"
	"github.com/unis/unis/internal/tf"
)

// mapUpdate times a scan's whole path through the node, against what a user of a static
// tree must do for each scan: build it again on the voxel map.
func (r *Race) mapUpdate(ctx context.Context, voxels *dataset.Set) error {
	scans, _, err := dataset.DriveScans()
	if err != nil {
		return err
	}
	ours, t := newMapping(scans), buildTask(voxels)
	return r.withPeers(ctx, voxels, []string{"nanoflann"}, func(peers []*index.Peer) error {
		theirs, err := r.qualify(t, peers)
		if err != nil {
			return err
		}
		trials := []turns.Trial{ours.meanScan}
		for _, peer := range theirs {
			trials = append(trials, index.Building(peer))
		}
		medians, err := turns.Take(r.Rounds, trials...)
		if err != nil {
			return err
		}
		r.record("drive", "map-update", t, medians[0], theirs, medians[1:])
		r.Report.Note("In drive/map-update the node's map ends with %d points, and nanoflann builds on %d.", ours.points, voxels.Len())
		return nil
	})
}

// mapping is a drive as the node receives it.
type mapping struct {
	clouds []*sensor_msgs.PointCloud2
	poses  []tf.Transform
	points int // in the map after the last run
}

func newMapping(scans []dataset.Scan) *mapping {
	m := new(mapping)
	for i, scan := range scans {
		stamp := time.Unix(1000, 0).Add(time.Duration(float64(i) * dataset.ScanPeriod * float64(time.Second)))
		m.clouds = append(m.clouds, cloud.Pack(std_msgs.Header{Stamp: stamp, FrameId: "lidar"}, scan.Points))
		m.poses = append(m.poses, scan.Pose)
	}
	return m
}

// meanScan maps the drive afresh with the node's default settings, on one thread.
func (m *mapping) meanScan() (time.Duration, error) {
	parameters, _, err := config.New(map[string]any{"workers": int64(1)})
	if err != nil {
		return 0, err
	}
	var now time.Time
	cfg, log := config.NewLive(parameters), monitor.NewLog(zerolog.Nop())
	tracker := frames.New("", func() time.Time { return now }, log)
	live, err := mapper.New(cfg, tracker, log)
	if err != nil {
		return 0, err
	}
	pipeline := sensor.NewPipeline(0, cfg, tracker, live)

	start := time.Now()
	for i, c := range m.clouds {
		now = c.Header.Stamp
		tracker.Add(tf.Link{Parent: "odom", Child: c.Header.FrameId, Stamp: now, Transform: m.poses[i]})
		if err := pipeline.Map(c); err != nil {
			return 0, err
		}
	}
	elapsed, snapshot := time.Since(start), live.Snapshot()
	defer snapshot.Release()
	m.points = snapshot.Stats.Points
	return elapsed / time.Duration(len(m.clouds)), nil
}
