package main

import (
	"context"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/realdata"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

// frame is one recorded cloud.
type frame struct {
	cloud *sensor_msgs.PointCloud2
	pose  tf.Transform
}

func driveFrames(b *testing.B) (frames []frame) {
	scans, err := cloudfile.ReadScanFolder(realdata.Path(b, "drive"))
	if err != nil {
		b.Fatal(err)
	}
	for _, scan := range scans {
		points, err := scan.Points()
		if err != nil {
			b.Fatal(err)
		}
		frames = append(frames, frame{cloud.Pack(std_msgs.Header{}, points), scan.Pose})
	}
	return frames
}

// cameraFrames is a second of the simulated room. The room lies beside the road, since
// two scenes in one place would spend the run clearing each other.
func cameraFrames() (frames []frame) {
	const width, height = 640, 480
	room, rng := sim.Room(), rand.New(rand.NewPCG(1, 1))
	for i := range 30 {
		t := float64(i) / 30
		pose := sim.MiniMec().CameraAt(sim.Tour(t))
		points := sim.Astra(width, height).Capture(nil, room, t, pose, rng)
		pose.Translation.Y += 200
		frames = append(frames, frame{cloud.PackRows(std_msgs.Header{}, points, width), pose})
	}
	return frames
}

// play sends frames at a rate, forwards and then backwards, until ctx ends.
func (g graph) play(ctx context.Context, topic string, frames []frame, rate time.Duration) {
	began, turn := time.Now(), len(frames)-1
	for i := 0; ctx.Err() == nil; i++ {
		f := frames[min(i%(2*turn), 2*turn-i%(2*turn))]
		g.send(topic, *f.cloud, f.pose)
		time.Sleep(time.Until(began.Add(time.Duration(i+1) * time.Second / rate)))
	}
}

// BenchmarkLoad plays real lidar scans at 10 Hz and a 640 x 480 camera at 30 Hz, for one
// second an iteration, while a client asks for five neighbours every millisecond. A
// request's time is the whole call, so it bounds the wait for the map from above.
func BenchmarkLoad(b *testing.B) {
	lidar, camera := driveFrames(b), cameraFrames()
	g := startNode(b, map[string]any{"cloud_topics": "lidar,camera"})
	ctx, stop := context.WithCancel(b.Context())
	var sensors sync.WaitGroup
	sensors.Go(func() { g.play(ctx, "lidar", lidar, 10) })
	sensors.Go(func() { g.play(ctx, "camera", camera, 30) })

	var calls []time.Duration
	rng := rand.New(rand.NewPCG(2, 2))
	for b.Loop() {
		for end := time.Now().Add(time.Second); time.Now().Before(end); time.Sleep(time.Millisecond) {
			_, took := g.knn5(r3.Vec{X: 10 * rng.NormFloat64(), Y: 5 * rng.NormFloat64(), Z: -1.5})
			calls = append(calls, took)
		}
	}
	stop()
	sensors.Wait()

	report := g.nextReport()
	for _, topic := range []string{"lidar", "camera"} {
		input := report["unis: input /"+topic]
		b.ReportMetric(input["received"], topic+"-sent")
		b.ReportMetric(input["dropped"], topic+"-lost")
	}
	b.ReportMetric(report["unis: map"]["update_ms_p50"], "update-p50-ms")
	b.ReportMetric(report["unis: map"]["update_ms_p99"], "update-p99-ms")
	b.ReportMetric(percentile(calls, 50).Seconds()*1e3, "request-p50-ms")
	b.ReportMetric(percentile(calls, 99).Seconds()*1e3, "request-p99-ms")
	b.ReportMetric(0, "ns/op")
}
