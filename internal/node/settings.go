package node

import (
	"errors"
	"math"
	"runtime"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/node/config"
)

var errReadOnly = errors.New("refused, because the node was started with read_only")

// reconfigure applies a user's change of parameters, whole or not at all.
func (n *node) reconfigure(changes map[string]any) error {
	n.writing.Lock()
	defer n.writing.Unlock()
	old := n.config.Load()
	if old.ReadOnly {
		return errReadOnly // A parameter such as max_points can empty the map as well as a service can.
	}
	cfg, err := old.With(changes)
	if err != nil {
		return err
	}
	n.config.Store(cfg)
	n.live.Configure(mapSettings(cfg))
	n.log.Info().Fields(changes).Msg("parameters changed")
	return nil
}

// mapSettings returns the map's share of the parameters.
func mapSettings(cfg *config.Config) livemap.Settings {
	s := livemap.Settings{
		VoxelSize:        cfg.VoxelSize,
		MaxPoints:        cfg.MaxPoints,
		MaxAge:           seconds(cfg.MaxAge),
		WindowRadius:     cfg.WindowRadius,
		ClearSeenThrough: cfg.ClearSeenThrough,
		MaxFixes:         cfg.MaxFixes,
		Workers:          workers(cfg),
	}
	if !math.IsInf(cfg.MinHeight, -1) || !math.IsInf(cfg.MaxHeight, 1) {
		s.Height = &livemap.Interval{Min: cfg.MinHeight, Max: cfg.MaxHeight}
	}
	if b := cfg.SelfBox; cfg.HasSelfBox() {
		s.SelfBox = &r3.Box{Min: r3.Vec{X: b[0], Y: b[1], Z: b[2]}, Max: r3.Vec{X: b[3], Y: b[4], Z: b[5]}}
	}
	if datum := (geo.LatLon{Lat: cfg.Datum[0], Lon: cfg.Datum[1]}); datum != (geo.LatLon{}) {
		s.Datum = &datum
	}
	return s
}

func workers(cfg *config.Config) int {
	if cfg.Workers > 0 {
		return cfg.Workers
	}
	return max(1, runtime.NumCPU()/2)
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
