package main

import (
	"context"
	"fmt"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/tf2_msgs"
	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/transport"
)

const (
	// beat is how often the pose is repeated between scans, and the pause between laps.
	beat = 100 * time.Millisecond

	// headStart lets subscribers take a pose before its scan is sent. Fast DDS passes both
	// through half a megabyte of shared memory, where the scan would overwrite the pose.
	headStart = 30 * time.Millisecond

	// settling is how long a new subscriber is given to finish connecting from its side.
	settling = time.Second
)

// player sends recorded scans, each in its sensor's frame, and their poses as transforms.
// It skips none: it starts only once it is listened to, and if it falls behind it
// plays more slowly.
type player struct {
	out    *outlets
	scans  []cloudfile.Scan
	rate   float64
	at     cloudfile.Scan // the scan whose pose is in force
	sent   uint32
	tf     outlet[tf2_msgs.TFMessage]
	points outlet[sensor_msgs.PointCloud2]
	played outlet[std_msgs.UInt32]
}

// play sends a folder's scans, and then goes on sending the last pose until ctx ends.
func play(ctx context.Context, conn transport.Conn, s *settings, log zerolog.Logger) error {
	scans, err := cloudfile.ReadScanFolder(s.data)
	if err != nil {
		return fmt.Errorf("parameter data: %w", err)
	}
	out := &outlets{conn: conn}
	p := &player{
		out: out, scans: scans, rate: s.rate, at: scans[0],
		tf:     open[tf2_msgs.TFMessage](out, "/tf", streaming),
		points: open[sensor_msgs.PointCloud2](out, "points", streaming),
		played: open[std_msgs.UInt32](out, "~/played", latched),
	}
	lap := (scans[len(scans)-1].Time - scans[0].Time) / s.rate // An absurd one shows that t is not in seconds.
	log.Info().Msgf("ready: %d scans will play once points and /tf have subscribers, in %.1f s", len(scans), lap)
	p.holdWhile(ctx, func() bool { return !p.points.listened() || !p.tf.listened() })
	for more := p.holdUntil(ctx, time.Now().Add(settling)); more; more = s.loop && p.holdUntil(ctx, time.Now().Add(beat)) {
		if err := p.playOnce(ctx); err != nil {
			return err
		}
	}
	log.Info().Msgf("played %d scans", p.sent)
	p.holdWhile(ctx, func() bool { return true })
	return out.err
}

func (p *player) playOnce(ctx context.Context) error {
	due, previous := time.Now(), p.scans[0].Time
	for _, scan := range p.scans {
		points, err := scan.Points()
		if err != nil {
			return err
		}
		due, previous = after(due, seconds((scan.Time-previous)/p.rate)), scan.Time
		if !p.holdUntil(ctx, due) {
			break
		}
		p.at = scan
		stamp := p.sendPose()
		time.Sleep(headStart)
		p.points.send(cloud.Pack(header("lidar", stamp), points))
		p.sent++
		p.played.send(&std_msgs.UInt32{Data: p.sent})
	}
	return nil
}

// sendPose returns the stamp that it used. The fixed link goes on /tf too, so that one
// message is all that a scan depends on.
func (p *player) sendPose() time.Time {
	stamp := p.out.conn.Now()
	p.tf.send(transforms(stamp, sim.Mount{Parent: "odom", Child: "base_link", Pose: p.at.Pose}, sim.Mount{Parent: "base_link", Child: "lidar"}))
	return stamp
}

// holdWhile repeats the pose for as long as a condition holds.
func (p *player) holdWhile(ctx context.Context, condition func() bool) {
	for condition() && p.out.wait(ctx, time.Now().Add(beat)) {
		p.sendPose()
	}
}

// holdUntil repeats the pose until a moment, and reports whether to carry on.
func (p *player) holdUntil(ctx context.Context, moment time.Time) bool {
	p.holdWhile(ctx, func() bool { return time.Until(moment) > 2*beat })
	return p.out.wait(ctx, moment)
}
