package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_srvs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/rosgeom"
	"github.com/unis/unis/rosmsgs"
)

// reset answers ~/reset.
func (s *Server) reset(_ context.Context, _ *std_srvs.TriggerReq, reply *std_srvs.TriggerRes) error {
	points, fixes := s.mapper.Reset()
	reply.Message = fmt.Sprintf("forgot %d points and %d fixes", points, fixes)
	s.log.Info().Msg("reset: " + reply.Message)
	return nil
}

// clearBox answers ~/clear_box.
func (s *Server) clearBox(ctx context.Context, req *rosmsgs.ClearBoxReq, reply *rosmsgs.ClearBoxRes) error {
	box := r3.Box{Min: rosgeom.Vec(req.MinCorner), Max: rosgeom.Vec(req.MaxCorner)}
	if err := checkBox(box); err != nil {
		return err
	}
	frame, err := s.lookUp(ctx, "header", req.Header)
	if err != nil {
		return err
	}
	removed, err := s.mapper.ClearBox(frame.mapFrame, frame.toMap, box)
	reply.Removed = uint64(removed)
	return err
}

func checkBox(b r3.Box) error {
	if err := cmp.Or(checkPoint("min_corner", b.Min), checkPoint("max_corner", b.Max)); err != nil {
		return err
	}
	if b.Min.X > b.Max.X || b.Min.Y > b.Max.Y || b.Min.Z > b.Max.Z {
		return errors.New("min_corner must be at most max_corner on every axis")
	}
	return nil
}
