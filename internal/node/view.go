package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

type (
	pointTree = spatial.View[[3]float32]
	neighbor  = spatial.Neighbor[[3]float32]
)

var errFrameChanged = errors.New("the map has just changed its frame, so try again")

// viewpoint relates a request's frame to the map's.
type viewpoint struct {
	header         std_msgs.Header // The request's frame, and the time of the transform.
	mapFrame       string
	toMap, fromMap tf.Transform
}

// viewpointOf looks up the frame of a request. Field names the header, for errors.
func (n *node) viewpointOf(ctx context.Context, field string, h std_msgs.Header) (viewpoint, error) {
	mapFrame := n.live.Frame()
	v := viewpoint{header: std_msgs.Header{FrameId: cmp.Or(h.FrameId, mapFrame), Stamp: h.Stamp}, mapFrame: mapFrame}
	if err := checkFrame(field+".frame_id", h.FrameId); err != nil {
		return v, err
	}
	// A map that has no frame yet has no points either, and so looks the same from anywhere.
	if mapFrame != "" && tf.FrameName(v.header.FrameId) != mapFrame {
		toMap, used, err := n.awaitTransform(ctx, mapFrame, h.FrameId, h.Stamp)
		if err != nil {
			return v, fmt.Errorf("%s: %w (an empty frame_id means the map frame, and a zero stamp the latest transform)", field, err)
		}
		v.toMap, v.fromMap, v.header.Stamp = toMap, toMap.Inverse(), cmp.Or(used, h.Stamp)
	}
	if v.header.Stamp.IsZero() {
		v.header.Stamp = n.clock.now().ros // The transform holds at any time.
	}
	return v, nil
}

// view is one state of the map, seen from a request's frame.
type view struct {
	viewpoint
	*livemap.Snapshot
	fresh freshness
	trial bool // The request runs out of turn, so its answer must stay small.
}

// reading is a valid request to read the map.
type reading struct {
	header std_msgs.Header
	field  string // The header's name, for errors.
	gate   *gate
	weight weight
}

// read is the path of every request that reads the map: find its transform, wait for its
// turn, take a snapshot and answer. Answer may be called again after it has failed.
//
// The transform comes first so that waiting for TF holds up no other request. The snapshot
// comes last so that the answer is as new as it can be.
func (n *node) read(ctx context.Context, r reading, answer func(context.Context, *view) error) error {
	for range 3 { // The map's frame is chosen once and may restart once.
		from, err := n.viewpointOf(ctx, r.field, r.header)
		if err != nil {
			return err
		}
		err = r.gate.admit(ctx, r.weight, func(ctx context.Context, trial bool) error {
			snapshot, fresh := n.snapshot()
			defer snapshot.Release()
			if snapshot.Frame != from.mapFrame {
				return errFrameChanged
			}
			return answer(ctx, &view{from, snapshot, fresh, trial})
		})
		if !errors.Is(err, errFrameChanged) {
			return err
		}
	}
	return errFrameChanged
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
