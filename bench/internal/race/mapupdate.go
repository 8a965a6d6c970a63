package race

import (
	"context"
	"slices"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/quality"
	"github.com/unis/unis/bench/internal/replay"
	"github.com/unis/unis/bench/internal/turns"
	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/realdata"
	"github.com/unis/unis/internal/tf"
)

// The node's default voxel and greatest range, which OctoMap gets too.
const cellSize, lidarRange = 0.05, 100

// mapping is a series of scans, as each mapper takes it.
type mapping struct {
	// ours maps the scans afresh with the node's own path, and returns the time of them all.
	ours turns.Trial
	// theirs are the same scans, already in the map's frame.
	theirs []index.Rays
}

// octoMapScans is how many of the drive's scans are raced against OctoMap, which takes many seconds for each.
const octoMapScans = 3

// mapUpdates times a lidar's scan and a camera's frame on their whole path through the node.
func (r *Race) mapUpdates(ctx context.Context, voxels *dataset.Set) error {
	scans, _, err := dataset.DriveScans()
	if err != nil {
		return err
	}
	camera, err := r.newCamera()
	if err != nil {
		return err
	}
	err = r.withPeers(ctx, voxels, []string{"nanoflann"}, func(peers []*index.Peer) error {
		return r.againstRebuilding(newDrive(scans), voxels, peers)
	})
	if err == nil && slices.Contains(r.Peers, "octomap") {
		r.Report.Note("Against OctoMap, drive/map-update has the first %d scans.", octoMapScans)
		err = r.againstOctoMap(ctx, "drive/map-update", newDrive(scans[:min(len(scans), octoMapScans)]))
	}
	if err != nil {
		return err
	}
	return r.againstOctoMap(ctx, "depth/map-update", camera)
}

// againstRebuilding races what the user of a static tree must do for each scan: build it again on the voxel map.
func (r *Race) againstRebuilding(drive mapping, voxels *dataset.Set, peers []*index.Peer) error {
	rebuilders, err := r.qualify(buildTask(voxels), peers)
	if err != nil {
		return err
	}
	trials := []turns.Trial{perScan(drive.ours, len(drive.theirs))}
	for _, peer := range rebuilders {
		trials = append(trials, index.Building(peer))
	}
	medians, err := turns.Take(r.Rounds, trials...)
	if err != nil {
		return err
	}
	if len(rebuilders) == 0 {
		r.maps.Add("drive/map-update", turns.Milliseconds(medians[0]))
	}
	for i, peer := range rebuilders {
		r.Report.Add("drive/map-update", peer.name, "ms", turns.Milliseconds(medians[0]), turns.Milliseconds(medians[i+1]))
		r.showMap("drive/map-update", peer.name+", rebuilding the final map", medians[0], medians[i+1])
	}
	return nil
}

func (r *Race) againstOctoMap(ctx context.Context, name string, m mapping) error {
	ours, err := turns.Take(r.Rounds, perScan(m.ours, len(m.theirs)))
	if err != nil {
		return err
	}
	if !slices.Contains(r.Peers, "octomap") {
		r.maps.Add(name, turns.Milliseconds(ours[0]))
		return nil
	}
	peer, err := index.StartOctoMap(ctx)
	if err != nil {
		return err
	}
	defer peer.Close()
	// One pass takes OctoMap up to a minute, so it gets only one.
	theirs, err := turns.Take(1, m.octoMap(peer, false), m.octoMap(peer, true))
	if err != nil {
		return err
	}
	r.Report.Add(name, "octomap", "ms", turns.Milliseconds(ours[0]), turns.Milliseconds(theirs[0]))
	r.showMap(name, "OctoMap, a ray for each point", ours[0], theirs[0])
	r.showMap(name, "OctoMap, a ray for each cell", ours[0], theirs[1])
	return nil
}

func (r *Race) showMap(name, peer string, ours, theirs time.Duration) {
	r.maps.Add(name, turns.Milliseconds(ours), peer, turns.Milliseconds(theirs), turns.Ratio(theirs, ours))
}

func perScan(all turns.Trial, scans int) turns.Trial {
	return func() (time.Duration, error) {
		elapsed, err := all()
		return elapsed / time.Duration(scans), err
	}
}

func (m mapping) octoMap(peer index.OctoMap, discretise bool) turns.Trial {
	return perScan(func() (total time.Duration, err error) {
		err = peer.Reset(cellSize)
		for i := 0; i < len(m.theirs) && err == nil; i++ {
			var elapsed time.Duration
			elapsed, err = peer.Insert(m.theirs[i], discretise)
			total += elapsed
		}
		return total, err
	}, len(m.theirs))
}

// newDrive is the 64-beam lidar's drive, with the node's default settings.
func newDrive(scans []dataset.Scan) (m mapping) {
	stamps, clouds := make([]time.Time, len(scans)), make([]any, len(scans))
	for i, scan := range scans {
		stamps[i] = time.Unix(1000, 0).Add(time.Duration(float64(i) * dataset.ScanPeriod * float64(time.Second)))
		clouds[i] = cloud.Pack(std_msgs.Header{Stamp: stamps[i], FrameId: "lidar"}, scan.Points)
		m.theirs = append(m.theirs, index.Rays{Origin: tf.Narrow(scan.Pose.Translation), Ends: scan.Placed(), MaxRange: lidarRange})
	}
	m.ours = func() (time.Duration, error) {
		node, err := replay.New(config.Cloud, nil)
		start := time.Now()
		for i := 0; i < len(scans) && err == nil; i++ {
			node.SetClock(stamps[i])
			node.Place("lidar", stamps[i], scans[i].Pose)
			err = node.Map(clouds[i])
		}
		return time.Since(start), err
	}
	return m
}

// newCamera is a real depth camera's recording, with an R550's settings.
func (r *Race) newCamera() (m mapping, err error) {
	var recording *realdata.Recording
	if path, found := realdata.Find("field", "xtion-queue.npz"); !found {
		r.Report.Note("The real camera's recording is absent, so depth/map-update is simulated.")
		recording = quality.SimulatedCrossing(40)
	} else if recording, err = quality.Read(path); err != nil {
		return m, err
	}
	var images []any
	for scan := range recording.Scans {
		images, m.theirs = append(images, quality.Message(recording, scan)), append(m.theirs, quality.Rays(recording, scan))
	}
	m.ours = func() (time.Duration, error) {
		node, err := quality.NewUnIS(recording, nil)
		start := time.Now()
		for i := 0; i < len(images) && err == nil; i++ {
			err = node.Map(i, images[i])
		}
		return time.Since(start), err
	}
	return m, nil
}
