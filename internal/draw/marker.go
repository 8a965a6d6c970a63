package draw

import (
	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/visualization_msgs"
)

type (
	marker = visualization_msgs.Marker
	point  = geometry_msgs.Point
	colour = std_msgs.ColorRGBA
)

// style is how one kind of marker looks.
type style struct {
	namespace string
	shape     uint8
	size      float64 // A line's width, a sphere's diameter or a letter's height, in metres.
	colour    colour
}

// blank returns a marker with no geometry yet. Its stamp is zero, which tells rviz to
// use the latest transform, so it shows however late it is received.
func (s style) blank(frame string, id int) marker {
	m := marker{
		Header: std_msgs.Header{FrameId: frame},
		Ns:     s.namespace,
		Id:     int32(id),
		Type:   int32(s.shape),
		Action: int32(visualization_msgs.Marker_ADD),
		Pose:   geometry_msgs.Pose{Orientation: geometry_msgs.Quaternion{W: 1}},
		Color:  s.colour,
	}
	// Rviz warns about a scale on an axis that the shape does not use.
	switch s.shape {
	case visualization_msgs.Marker_LINE_LIST:
		m.Scale.X = s.size
	case visualization_msgs.Marker_TEXT_VIEW_FACING:
		m.Scale.Z = s.size
	default:
		m.Scale = geometry_msgs.Vector3{X: s.size, Y: s.size, Z: s.size}
	}
	return m
}

// list returns a marker of the points, or its deletion if there are none.
func (s style) list(frame string, id int, points []point) marker {
	m := s.blank(frame, id)
	m.Points = points
	return shownIf(len(points) > 0, m)
}

// at returns a marker placed at one point.
func (s style) at(frame string, id int, p point) marker {
	m := s.blank(frame, id)
	m.Pose.Position = p
	return m
}

func shownIf(shown bool, m marker) marker {
	if !shown {
		m.Action = int32(visualization_msgs.Marker_DELETE)
	}
	return m
}

func faded(c colour, alpha float32) colour {
	c.A = alpha
	return c
}
