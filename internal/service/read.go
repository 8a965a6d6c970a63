package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/mapper"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

type (
	pointTree = spatial.View[[3]float32]
	neighbor  = spatial.Neighbor[[3]float32]
)

// reading is a valid request to read the map.
type reading struct {
	header    std_msgs.Header
	field     string // The header's name, for errors.
	semaphore *semaphore
	heavy     bool
}

// read is the path of every request that reads the map: find its transform, wait for its
// turn, take a snapshot and answer. Answer may be called again after it has failed.
//
// The transform comes first so that waiting for TF holds up no other request. The snapshot
// comes last so that the answer is as new as it can be.
func (s *Server) read(ctx context.Context, r reading, answer func(context.Context, *view) error) error {
	for range 3 { // The map's frame seldom changes, and never in quick succession.
		frame, err := s.lookUp(ctx, r.field, r.header)
		if err != nil {
			return err
		}
		err = r.semaphore.run(ctx, r.heavy, func(ctx context.Context) error {
			v := view{frame, s.mapper.Snapshot()}
			defer v.Release()
			if v.MapFrame != frame.mapFrame {
				return mapper.ErrFrameChanged
			}
			return answer(ctx, &v)
		})
		if !errors.Is(err, mapper.ErrFrameChanged) {
			return err
		}
	}
	return mapper.ErrFrameChanged
}

// requestFrame relates a request's frame to the map's.
type requestFrame struct {
	header         std_msgs.Header // The request's frame, and the time of the transform.
	mapFrame       frames.MapFrame
	toMap, fromMap tf.Transform
}

// lookUp finds the frame of a request. Field names the header, for errors.
func (s *Server) lookUp(ctx context.Context, field string, h std_msgs.Header) (requestFrame, error) {
	f := requestFrame{mapFrame: s.mapper.Frame()}
	mapFrame := f.mapFrame.Name
	f.header = std_msgs.Header{FrameId: cmp.Or(h.FrameId, mapFrame), Stamp: h.Stamp}
	if err := frames.CheckName(field+".frame_id", h.FrameId); err != nil {
		return f, err
	}
	// A map that has no frame yet looks the same from anywhere.
	if mapFrame != "" && tf.FrameName(f.header.FrameId) != mapFrame {
		toMap, used, err := s.frames.Await(ctx, mapFrame, h.FrameId, h.Stamp, s.config.Get().TFTimeouts().TF)
		if err != nil {
			return f, fmt.Errorf("%s: %w (an empty frame_id means the map frame, and a zero stamp the latest transform)", field, err)
		}
		f.toMap, f.fromMap, f.header.Stamp = toMap, toMap.Inverse(), cmp.Or(used, h.Stamp)
	}
	if f.header.Stamp.IsZero() {
		f.header.Stamp = s.frames.Now().ROS // The transform holds at any time.
	}
	return f, nil
}

// view is one snapshot of the map, seen from a request's frame.
type view struct {
	requestFrame
	mapper.Snapshot
}

// dataAge returns a reply's data_age and stale_inputs.
func (v *view) dataAge() (float64, []string) {
	fresh := v.Freshness()
	return fresh.Age, fresh.StaleInputs
}

// toTree carries a point of the request into the tree's coordinates.
func (v *view) toTree(p r3.Vec) [3]float32 { return v.Local(v.toMap.Apply(p)) }

// fromTree carries a point of the tree into the request's frame.
func (v *view) fromTree(p [3]float32) r3.Vec { return v.fromMap.Apply(v.World(p)) }

// needsWide reports whether float32 would blur the map's points in the request's frame.
func (v *view) needsWide() bool {
	if v.Tree().Len() == 0 {
		return false
	}
	box := v.Tree().Root().Box()
	return cloud.NeedsWide(v.fromTree(box.Min)) || cloud.NeedsWide(v.fromTree(box.Max))
}
