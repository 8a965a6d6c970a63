package node

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"gonum.org/v1/gonum/num/quat"

	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/mapfile"
	"github.com/unis/unis/internal/node/config"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/rosmsgs"
)

// saveMap answers ~/save_map.
func (n *node) saveMap(ctx context.Context, req *rosmsgs.MapFileReq, reply *rosmsgs.MapFileRes) error {
	return n.withFile(ctx, req.Name, func() error {
		points, err := n.save(req.Name)
		if err != nil {
			return err
		}
		reply.Points = uint64(points)
		n.log.Info().Msgf("saved %d points as %q in %s", points, req.Name, n.config.Load().MapDir)
		return nil
	})
}

// loadMap answers ~/load_map.
func (n *node) loadMap(ctx context.Context, req *rosmsgs.MapFileReq, reply *rosmsgs.MapFileRes) error {
	placement, err := parsePlacement(req.Placement)
	if err != nil {
		return err
	}
	return n.withFile(ctx, req.Name, func() error {
		points, err := n.load(req.Name, livemap.LoadOptions{Placement: placement})
		reply.Points = uint64(points)
		return err
	})
}

// withFile runs a save or a load in its turn, but refuses a bad name without waiting.
func (n *node) withFile(ctx context.Context, name string, work func() error) error {
	if err := mapfile.CheckName(name); err != nil {
		return fmt.Errorf("cannot use %.80q: %w", name, err)
	}
	return n.gates.files.pass(ctx, func(context.Context) error { return work() })
}

// parsePlacement returns nil for a transform that was left alone. ROS 1 leaves its
// rotation all zero, and ROS 2 leaves w at 1.
func parsePlacement(m geometry_msgs.Transform) (*tf.Transform, error) {
	t := transformOf(m)
	if t == (tf.Transform{}) || t == (tf.Transform{Rotation: quat.Number{Real: 1}}) {
		return nil, nil
	}
	t, err := requestedPose(t.Translation, t.Rotation)
	if err != nil {
		return nil, fmt.Errorf("placement: %w", err)
	}
	return &t, nil
}

func (n *node) save(name string) (points int, err error) {
	if points, err = n.live.Save(n.config.Load().MapDir, name); err != nil {
		n.stats.failedSaves.Add(1)
		return 0, err
	}
	n.stats.saves.Add(1)
	return points, nil
}

func (n *node) load(name string, options livemap.LoadOptions) (points int, err error) {
	if points, err = n.live.Load(n.config.Load().MapDir, name, options); err != nil {
		return 0, err
	}
	n.log.Info().Msgf("loaded %d points from %q; map frame: %s", points, name, n.live.Frame())
	return points, nil
}

// loadAtStart loads the map that the parameters name, if any.
func (n *node) loadAtStart(cfg *config.Config) error {
	if cfg.LoadAtStart == "" {
		return nil
	}
	_, err := n.load(cfg.LoadAtStart, livemap.LoadOptions{Accept: func(savedFrame string) error {
		if isOdometry(savedFrame) && !cfg.LoadIntoOdometry {
			return fmt.Errorf("it was saved in %s, which restarts at zero on every boot: "+
				"set load_into_odometry if the robot starts where it did then", savedFrame)
		}
		return nil
	}})
	if errors.Is(err, fs.ErrNotExist) && cfg.LoadAtStart == cfg.AutosaveName {
		n.log.Warn().Msgf("there is no %s in %s yet, so the map starts empty", cfg.LoadAtStart, cfg.MapDir)
	} else if err != nil {
		return fmt.Errorf("parameter load_at_start: %w", err)
	}
	return nil
}

// autosave saves the map every autosave_period.
func (n *node) autosave(ctx context.Context) {
	last := time.Now()
	for sleep(ctx, 100*time.Millisecond) {
		if period := seconds(n.config.Load().AutosavePeriod); period == 0 || time.Since(last) < period {
			continue
		}
		if err := n.safely("autosave", n.saveUnlessEmpty); err != nil {
			problem := "the autosave failed: " + err.Error()
			n.stats.saveProblem.Store(&problem)
			n.warnings.warn("autosave", "%s", problem)
		} else {
			n.stats.saveProblem.Store(nil)
		}
		last = time.Now()
	}
}

func (n *node) saveOnExit() error {
	if !n.config.Load().SaveOnExit {
		return nil
	}
	if err := n.saveUnlessEmpty(); err != nil {
		return fmt.Errorf("saving on exit: %w", err)
	}
	return nil
}

// saveUnlessEmpty does not let a run whose sensors never came up replace a good file.
func (n *node) saveUnlessEmpty() error {
	if n.live.Stats().Points == 0 && n.live.Track().Len() == 0 {
		return nil
	}
	_, err := n.save(n.config.Load().AutosaveName)
	return err
}
