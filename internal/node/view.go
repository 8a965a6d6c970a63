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

// view is one state of the map, seen from a request's frame. It must be released.
type view struct {
	viewpoint
	*livemap.Snapshot
}

// look takes a snapshot. It does so after any wait for TF, so that the answer is as
// new as it can be and no old storage is held meanwhile.
func (n *node) look(ctx context.Context, field string, h std_msgs.Header) (view, error) {
	for range 3 { // The frame is chosen once and may restart once.
		from, err := n.viewpointOf(ctx, field, h)
		if err != nil {
			return view{}, err
		}
		snapshot := n.live.Snapshot()
		if snapshot.Frame == from.mapFrame {
			return view{from, snapshot}, nil
		}
		snapshot.Release()
	}
	return view{}, errFrameChanged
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
