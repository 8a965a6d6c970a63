package service

import (
	"context"
	"fmt"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"gonum.org/v1/gonum/num/quat"

	"github.com/unis/unis/internal/livemap/mapfile"
	"github.com/unis/unis/internal/rosgeom"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/rosmsgs"
)

// saveMap answers ~/save_map.
func (s *Server) saveMap(ctx context.Context, req *rosmsgs.MapFileReq, reply *rosmsgs.MapFileRes) error {
	return s.withFile(ctx, req.Name, func() error {
		points, err := s.mapper.Save(req.Name)
		if err != nil {
			return err
		}
		reply.Points = uint64(points)
		s.log.Info().Msgf("saved %d points as %q in %s", points, req.Name, s.config.Get().MapDir)
		return nil
	})
}

// loadMap answers ~/load_map.
func (s *Server) loadMap(ctx context.Context, req *rosmsgs.MapFileReq, reply *rosmsgs.MapFileRes) error {
	placement, err := parsePlacement(req.Placement)
	if err != nil {
		return err
	}
	return s.withFile(ctx, req.Name, func() error {
		points, err := s.mapper.Load(req.Name, placement)
		reply.Points = uint64(points)
		return err
	})
}

// withFile runs a save or a load in its turn, but refuses a bad name without waiting.
func (s *Server) withFile(ctx context.Context, name string, work func() error) error {
	if err := mapfile.CheckName(name); err != nil {
		return fmt.Errorf("cannot use %.80q: %w", name, err)
	}
	return s.semaphores.files.run(ctx, true, func(context.Context) error { return work() })
}

// parsePlacement returns nil for a transform that was left alone. ROS 1 leaves its
// rotation all zero, and ROS 2 leaves w at 1.
func parsePlacement(m geometry_msgs.Transform) (*tf.Transform, error) {
	t := rosgeom.Transform(m)
	if t == (tf.Transform{}) || t == (tf.Transform{Rotation: quat.Number{Real: 1}}) {
		return nil, nil
	}
	t, err := requestedPose(t.Translation, t.Rotation)
	if err != nil {
		return nil, fmt.Errorf("placement: %w", err)
	}
	return &t, nil
}
