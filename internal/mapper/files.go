package mapper

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/tf"
)

// Save writes the map to a file in map_dir, and returns how many points it wrote. Scans
// and requests go on meanwhile.
func (m *Mapper) Save(name string) (points int, err error) {
	points, err = m.live.Save(m.config.Get().MapDir, name)
	m.write(func() {
		if err != nil {
			m.next.counts.FailedSaves++
		} else {
			m.next.counts.Saves++
		}
	})
	return points, err
}

// Load replaces the map with a file in map_dir, and returns how many points are then in use.
// A placement is the pose of the file's frame in the map's.
func (m *Mapper) Load(name string, placement *tf.Transform) (points int, err error) {
	file, err := m.live.Open(m.config.Get().MapDir, name)
	if err != nil {
		return 0, err
	}
	return m.replace(name, file, placement)
}

func (m *Mapper) replace(name string, file *livemap.File, placement *tf.Transform) (points int, err error) {
	file.Provisional = file.Provisional || frames.IsBase(file.Frame) // Format version 1 does not say.
	resets := m.Frame().Resets
	staged, err := m.live.Stage(file, placement) // Scans and requests use the old map meanwhile.
	if err != nil {
		return 0, err
	}
	m.write(func() {
		if m.next.resets != resets {
			err = ErrFrameChanged
		} else if points, err = m.live.Commit(staged); err == nil {
			m.forgetObservations()
		}
	})
	if err != nil {
		return 0, err
	}
	m.log.Info().Msgf("loaded %d points from %q; map frame: %s", points, name, m.Frame().Name)
	if frame := m.Frame().Name; file.Frame == "" && placement == nil && frames.IsOdometry(frame) {
		m.log.Warn().Msgf("%q has no frame, so it is taken to be in %s: give a placement unless the robot started at its origin", name, frame)
	}
	return points, nil
}

// loadAtStart loads the map that the parameters name, if any.
func (m *Mapper) loadAtStart(cfg *config.Config) error {
	name := cfg.LoadAtStart
	if name == "" {
		return nil
	}
	file, err := m.live.Open(cfg.MapDir, name)
	switch {
	case errors.Is(err, fs.ErrNotExist) && name == cfg.AutosaveName:
		m.log.Warn().Msgf("there is no %s in %s yet, so the map starts empty", name, cfg.MapDir)
		return nil
	case err == nil && frames.IsOdometry(file.Frame) && !cfg.LoadIntoOdometry:
		err = fmt.Errorf("cannot load %q: it was saved in %s, which restarts at zero on every boot: "+
			"set load_into_odometry if the robot starts where it did then", name, file.Frame)
	case err == nil:
		_, err = m.replace(name, file, nil)
	}
	if err != nil {
		return fmt.Errorf("parameter load_at_start: %w", err)
	}
	return nil
}

// Autosave saves the map every autosave_period, until ctx ends.
func (m *Mapper) Autosave(ctx context.Context) {
	last := time.Now()
	for monitor.Sleep(ctx, maintenancePeriod) {
		if period := config.Duration(m.config.Get().AutosavePeriod); period == 0 || time.Since(last) < period {
			continue
		}
		problem := ""
		if err := m.log.Safely("autosave", m.saveUnlessEmpty); err != nil {
			problem = "the autosave failed: " + err.Error()
			m.log.WarnThrottled("autosave", "%s", problem)
		}
		m.write(func() { m.next.counts.SaveProblem = problem })
		last = time.Now()
	}
}

// SaveOnExit saves the map if save_on_exit asks for that.
func (m *Mapper) SaveOnExit() error {
	if !m.config.Get().SaveOnExit {
		return nil
	}
	if err := m.saveUnlessEmpty(); err != nil {
		return fmt.Errorf("saving on exit: %w", err)
	}
	return nil
}

// saveUnlessEmpty does not let a run whose sensors never came up replace a good file.
func (m *Mapper) saveUnlessEmpty() error {
	if m.live.Stats().Points == 0 && m.live.Track().Len() == 0 {
		return nil
	}
	_, err := m.Save(m.config.Get().AutosaveName)
	return err
}
