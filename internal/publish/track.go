package publish

import (
	"cmp"
	"slices"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/livemap/track"
	"github.com/unis/unis/internal/mapper"
	"github.com/unis/unis/internal/rosgeom"
)

const (
	// trackPoses is the most poses in ~/track, which is thinned evenly.
	trackPoses = 2000
	// datumFrame is east, north and up from the datum. It is in no TF tree, because a fix
	// does not tell which way the map faces.
	datumFrame = "gps_datum"
)

// trackTopic builds ~/track.
type trackTopic struct{ *track.Track }

func (t trackTopic) revision(s *mapper.Snapshot) any {
	var newest *track.Fix
	if fixes := t.Fixes(); len(fixes) > 0 {
		newest = fixes[len(fixes)-1]
	}
	return [2]any{newest, s.Frame}
}

// message shows where in the map the robot was at each fix. If that is known for
// none, it shows the fixes themselves round the datum.
func (t trackTopic) message(s *mapper.Snapshot) any {
	fixes, header := t.Fixes(), headerOf(s)
	if header.FrameId == "" && len(fixes) > 0 {
		header.FrameId = fixes[len(fixes)-1].MapFrame
	}
	placed := slices.DeleteFunc(slices.Clone(fixes), func(f *track.Fix) bool { return f.MapFrame == "" || f.MapFrame != header.FrameId })
	if datum, hasDatum := t.Datum(); len(placed) == 0 && len(fixes) > 0 && hasDatum {
		local := geo.NewFrame(datum)
		header.FrameId = datumFrame
		return pathOf(header, fixes, func(f *track.Fix) r3.Vec { return local.Local(f.Place()) })
	}
	header.FrameId = cmp.Or(header.FrameId, datumFrame)
	return pathOf(header, placed, func(f *track.Fix) r3.Vec { return f.Position })
}

func pathOf(header std_msgs.Header, fixes []*track.Fix, position func(*track.Fix) r3.Vec) *nav_msgs.Path {
	poses := make([]geometry_msgs.PoseStamped, min(len(fixes), trackPoses))
	for i := range poses {
		f := fixes[i*(len(fixes)-1)/max(1, len(poses)-1)] // The first and the last are always among them.
		poses[i] = geometry_msgs.PoseStamped{Header: std_msgs.Header{FrameId: header.FrameId, Stamp: f.Stamp}, Pose: rosgeom.Upright(position(f))}
	}
	return &nav_msgs.Path{Header: header, Poses: poses}
}
