package freespace_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/sim"
)

// BenchmarkMapUpdate maps a whole drive. Its profile shows this package's share of that.
func BenchmarkMapUpdate(b *testing.B) {
	room, rng, chassis := sim.Room(), rand.New(rand.NewPCG(1, 1)), sim.MiniMec()
	room.Boxes = append(room.Boxes, sim.Ceiling())
	lidar := func(t float64) livemap.Scan {
		n10 := sim.N10()
		s := livemap.Scan{Flat: true, Sensor: chassis.LaserAt(sim.Tour(t)), Base: sim.Tour(t).Transform()}
		for i, r := range n10.Scan(nil, room, t, s.Sensor, rng) {
			if sin, cos := math.Sincos(n10.AngleMin() + float64(i)*n10.AngleIncrement()); r < math.MaxFloat32 {
				s.Points = append(s.Points, [3]float32{r * float32(cos), r * float32(sin), 0})
			} else {
				s.NoReturn = append(s.NoReturn, [3]float32{float32(cos), float32(sin), 0})
			}
		}
		return s
	}
	camera := func(t float64) livemap.Scan {
		s := livemap.Scan{Sensor: chassis.CameraAt(sim.Tour(t)), Base: sim.Tour(t).Transform()}
		s.Points = slices.DeleteFunc(sim.Astra(160, 120).Capture(nil, room, t, s.Sensor, rng), func(p [3]float32) bool { return !(p[2] > 0) })
		return s
	}
	street := func(t float64) livemap.Scan {
		points, pose := sim.Street{Seed: 1}.Scan(nil, sim.HDL64(), 10*t, t)
		return livemap.Scan{Points: points, Sensor: pose, Base: pose}
	}
	settings := livemap.Defaults()
	settings.SelfBox = &r3.Box{Min: r3.Vec{X: -0.14, Y: -0.14, Z: -0.1}, Max: r3.Vec{X: 0.21, Y: 0.14, Z: 0.25}}
	for name, c := range map[string]struct {
		scan        func(t float64) livemap.Scan
		count, rate int
	}{"lidar": {lidar, 400, 10}, "camera": {camera, 150, 30}, "street": {street, 20, 10}} {
		b.Run(name, func(b *testing.B) {
			scans := make([]livemap.Scan, c.count)
			for i := range scans {
				t := float64(i) / float64(c.rate)
				scans[i] = c.scan(t)
				scans[i].Time = time.Unix(1e9, int64(t*1e9))
			}
			for b.Loop() {
				mapAll(b, scans, settings)
			}
			b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N*c.count), "ms/scan")
		})
	}
}

func mapAll(b *testing.B, scans []livemap.Scan, settings livemap.Settings) {
	b.Helper()
	m, source := livemap.New(settings), new(livemap.Source)
	for _, s := range scans {
		o, err := source.Prepare(s, settings)
		if err == nil {
			_, err = m.Integrate(o)
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}
