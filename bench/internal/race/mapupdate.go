package race

import (
	"context"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/node"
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
	poses  []geometry_msgs.Transform
	points int // in the map after the last run
}

func newMapping(scans []dataset.Scan) *mapping {
	m := new(mapping)
	for i, scan := range scans {
		stamp := time.Unix(1000, 0).Add(time.Duration(float64(i) * dataset.ScanPeriod * float64(time.Second)))
		m.clouds = append(m.clouds, cloud.Pack(std_msgs.Header{Stamp: stamp, FrameId: "lidar"}, scan.Points))
		at, q := scan.Pose.Translation, scan.Pose.Quaternion()
		m.poses = append(m.poses, geometry_msgs.Transform{
			Translation: geometry_msgs.Vector3{X: at.X, Y: at.Y, Z: at.Z},
			Rotation:    geometry_msgs.Quaternion{X: q.Imag, Y: q.Jmag, Z: q.Kmag, W: q.Real},
		})
	}
	return m
}

// meanScan maps the drive afresh with the node's default settings, on one thread.
func (m *mapping) meanScan() (time.Duration, error) {
	mapper, err := node.NewMapper(map[string]any{"workers": int64(1)})
	if err != nil {
		return 0, err
	}
	start := time.Now()
	for i, c := range m.clouds {
		if err := mapper.Add(c, m.poses[i]); err != nil {
			return 0, err
		}
	}
	elapsed := time.Since(start)
	m.points = mapper.Len()
	return elapsed / time.Duration(len(m.clouds)), nil
}
