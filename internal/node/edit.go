package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_srvs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/rosmsgs"
)

// reset answers ~/reset.
func (n *node) reset(_ context.Context, _ *std_srvs.TriggerReq, reply *std_srvs.TriggerRes) error {
	n.writing.Lock()
	defer n.writing.Unlock()
	reply.Message = fmt.Sprintf("forgot %d points and %d fixes", n.live.Stats().Points, n.live.Track().Len())
	n.forgetDeliveries()
	for _, in := range n.receivers {
		in.tally.forgetDelivery()
	}
	n.live.Reset()
	n.log.Info().Msg("reset: " + reply.Message)
	return nil
}

// clearBox answers ~/clear_box.
func (n *node) clearBox(ctx context.Context, req *rosmsgs.ClearBoxReq, reply *rosmsgs.ClearBoxRes) error {
	box := r3.Box{Min: vecOf(req.MinCorner), Max: vecOf(req.MaxCorner)}
	if err := checkBox(box); err != nil {
		return err
	}
	from, err := n.viewpointOf(ctx, "header", req.Header)
	if err != nil {
		return err
	}
	n.writing.Lock()
	defer n.writing.Unlock()
	if n.live.Frame() != from.mapFrame {
		return errFrameChanged
	}
	reply.Removed = uint64(n.live.ClearBox(from.toMap, box))
	return nil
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
