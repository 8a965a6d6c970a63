package livemap

import (
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/realdata"
	"github.com/unis/unis/internal/sim"
	"github.com/unis/unis/internal/tf"
)

func drive(tb testing.TB) (scans []Scan) {
	tb.Helper()
	folder, err := cloudfile.ReadScanFolder(realdata.Path(tb, "drive"))
	if err != nil {
		tb.Fatal(err)
	}
	for _, s := range folder {
		points, err := s.Points()
		if err != nil {
			tb.Fatal(err)
		}
		scans = append(scans, Scan{Points: points, Sensor: s.Pose, Base: s.Pose, MinRange: 0.1, MaxRange: 100, Time: after(s.Time)})
	}
	return scans
}

func reportPerScan(b *testing.B, total time.Duration, scans int) {
	b.ReportMetric(total.Seconds()*1000/float64(scans), "ms/scan")
}

// BenchmarkDrive maps the real drive from nothing, on one core.
func BenchmarkDrive(b *testing.B) {
	scans := drive(b)
	for name, settings := range map[string]func(*Settings){"clearing": nil, "marking": noClearing} {
		b.Run(name, func(b *testing.B) {
			var m *Map
			for b.Loop() {
				m = newMap(settings)
				for _, s := range scans {
					insert(b, m, s)
				}
			}
			reportPerScan(b, b.Elapsed(), b.N*len(scans))
			b.ReportMetric(float64(m.Stats().Points), "points")
		})
	}
}

// BenchmarkCamera takes in a real depth camera's frames of 640 x 480, once they are pooled.
func BenchmarkCamera(b *testing.B) {
	recording, pixels := realdata.Field(b, "xtion-queue"), 0
	m := newMap(func(s *Settings) {
		s.Height, s.SelfBox = &Interval{-1, 2}, &r3.Box{Max: r3.Vec{X: 0.2, Y: 0.2, Z: 0.2}}
	})
	var scans []Scan
	for i := range recording.Scans {
		image := make([][3]float32, len(recording.Scans[i]))
		for pixel := range image {
			image[pixel] = tf.Narrow(recording.Local(i, pixel))
		}
		var sweep cloud.Sweep
		message := cloud.PackRows(std_msgs.Header{}, image, recording.Camera.Width)
		if err := sweep.DecodeCloud(message, cloud.Filter{MinRange: 0.15, MaxRange: 12, Spacing: cloud.SpacingFor(0.05)}); err != nil {
			b.Fatal(err)
		}
		base, sensor := recording.Poses(i, 0)
		scans, pixels = append(scans, Scan{Points: sweep.Points, Sensor: tf.Transform(sensor), Base: tf.Transform(base)}), pixels+len(sweep.Points)
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		s := scans[i%len(scans)]
		s.Time = after(float64(i) / 30)
		insert(b, m, s)
	}
	reportPerScan(b, b.Elapsed(), b.N)
	b.ReportMetric(float64(pixels/len(scans)), "points/scan")
}

// BenchmarkSave saves a map of two million points while a 2-D lidar's scans go in.
func BenchmarkSave(b *testing.B) {
	m, dir := newMap(nil), b.TempDir()
	for height := range 2000 {
		see(b, m, 0, layer(10+height)...)
	}
	scan := flatLidar().scan(sim.Room(), 0, sim.Pose{}, nil)
	var longest time.Duration
	for b.Loop() {
		saved := make(chan error, 1)
		go func() { _, err := m.Save(dir, "map"); saved <- err }()
		for ; len(saved) == 0; time.Sleep(time.Millisecond) {
			began := time.Now()
			insert(b, m, scan)
			longest = max(longest, time.Since(began))
		}
		if err := <-saved; err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(longest.Seconds()*1000, "longest-scan-ms")
}

// BenchmarkAtTheCap drives down a street with a full map, so that each scan also evicts.
func BenchmarkAtTheCap(b *testing.B) {
	m, scans := newMap(nil), 0
	var points [][3]float32
	next := func() Scan {
		scans++
		s := Scan{MinRange: 0.1, MaxRange: 100, Time: after(float64(scans) / 10)}
		points, s.Sensor = sim.Street{Seed: 1}.Scan(points[:0], sim.HDL64(), float64(scans), float64(scans)/10)
		s.Points, s.Base = points, s.Sensor
		return s
	}
	for m.Stats().Evicted == 0 {
		insert(b, m, next())
	}
	b.ReportAllocs()
	for b.Loop() {
		b.StopTimer()
		s := next()
		b.StartTimer()
		insert(b, m, s)
	}
	reportPerScan(b, b.Elapsed(), b.N)
	b.ReportMetric(float64(m.Stats().Bytes)/float64(m.Stats().Points), "B/point")
}
