package config

import (
	"math"
	"runtime"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/livemap"
)

// MapSettings returns the map's share of the parameters.
func (c *Config) MapSettings() livemap.Settings {
	s := livemap.Settings{
		VoxelSize:        c.VoxelSize,
		MaxPoints:        c.MaxPoints,
		MaxAge:           Duration(c.MaxAge),
		WindowRadius:     c.WindowRadius,
		ClearSeenThrough: c.ClearSeenThrough,
		MaxFixes:         c.MaxFixes,
		Workers:          c.WorkerCount(),
	}
	if !math.IsInf(c.MinHeight, -1) || !math.IsInf(c.MaxHeight, 1) {
		s.Height = &livemap.Interval{Min: c.MinHeight, Max: c.MaxHeight}
	}
	if b := c.SelfBox; c.HasSelfBox() {
		s.SelfBox = &r3.Box{Min: r3.Vec{X: b[0], Y: b[1], Z: b[2]}, Max: r3.Vec{X: b[3], Y: b[4], Z: b[5]}}
	}
	if datum := (geo.LatLon{Lat: c.Datum[0], Lon: c.Datum[1]}); datum != (geo.LatLon{}) {
		s.Datum = &datum
	}
	return s
}

// TFTimeouts returns how long messages and requests wait for TF.
func (c *Config) TFTimeouts() frames.Timeouts {
	return frames.Timeouts{TF: Duration(c.TFWait), Stall: Duration(c.TFStallWait)}
}

// WorkerCount returns how many cores one large job may use.
func (c *Config) WorkerCount() int {
	if c.Workers > 0 {
		return c.Workers
	}
	return max(1, runtime.NumCPU()/2)
}

// Duration converts a parameter that is in seconds.
func Duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }
