package draw

import (
	"math"
	"strings"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/visualization_msgs"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/livemap/navigate"
)

const (
	// maxStretches is about how many lines are drawn of a path, which is thinned evenly.
	maxStretches = 500
	// lift keeps a path clear of the floor's points, in metres.
	lift = 0.03
	// captionWidth is the most letters in a line of a refusal.
	captionWidth = 40
)

var (
	freeColour    = colour{R: 0.2, G: 1, B: 0.35, A: 1} // green
	unknownColour = colour{R: 1, G: 0.75, B: 0.1, A: 1} // amber
	blockedColour = colour{R: 1, G: 0.2, B: 0.2, A: 1}  // red
	labelColour   = colour{R: 1, G: 1, B: 1, A: 1}
)

// Path is one checked path, in the map's frame.
type Path struct {
	MapFrame frames.MapFrame
	Poses    []navigate.Pose
	Robot    navigate.Robot
	// These are as in the reply: -1 for none, and 0 after a refusal.
	FirstBlocked, FirstUnknown int
	Refusal                    string
}

// Draw returns the path: green while it is free, amber from where it is unknown and red
// from where it is blocked, with the robot's outline and a label at those two poses. A nil
// path, or one of another map, is deleted. Sizes are multiplied by zoom, which [Zoom] gives.
func (p *Path) Draw(frame frames.MapFrame, zoom float64) *visualization_msgs.MarkerArray {
	if p == nil || p.MapFrame != frame {
		p = &Path{FirstBlocked: -1, FirstUnknown: -1}
	}
	blocked, unknown := len(p.Poses), len(p.Poses)
	if p.FirstBlocked >= 0 {
		blocked, unknown = p.FirstBlocked, p.FirstBlocked
	}
	// There is a strip of unknown space round every obstacle, which is not worth showing.
	if p.FirstUnknown >= 0 && p.FirstUnknown < blocked && !p.blockedSoonAfter(p.FirstUnknown) {
		unknown = p.FirstUnknown
	}
	caption := "blocked"
	if p.Refusal != "" {
		caption = wrapped(p.Refusal)
	}
	markers := []marker{style{"free", visualization_msgs.Marker_LINE_LIST, 0.04 * zoom, freeColour}.list(frame.Name, 0, p.lines(0, unknown))}
	markers = append(markers, p.stop(frame.Name, style{"unknown", visualization_msgs.Marker_LINE_LIST, 0.04 * zoom, unknownColour}, unknown, blocked, "unknown")...)
	markers = append(markers, p.stop(frame.Name, style{"blocked", visualization_msgs.Marker_LINE_LIST, 0.04 * zoom, blockedColour}, blocked, len(p.Poses), caption)...)
	return &visualization_msgs.MarkerArray{Markers: markers}
}

func (p *Path) blockedSoonAfter(pose int) bool {
	const soon = 0.15
	if p.FirstBlocked < 0 {
		return false
	}
	a, b := p.Poses[pose].Position, p.Poses[p.FirstBlocked-1].Position
	return math.Hypot(a.X-b.X, a.Y-b.Y) <= soon
}

// stop draws the stretches that lead to the poses from first up to end, and marks the first.
func (p *Path) stop(frame string, s style, first, end int, caption string) []marker {
	label := style{s.namespace, visualization_msgs.Marker_TEXT_VIEW_FACING, 8 * s.size, labelColour}.blank(frame, 2)
	var outline []point
	if first < end {
		outline = p.outline(p.Poses[first])
		label.Text, label.Pose.Position = caption, placed(p.Poses[first], r2.Vec{})
		label.Pose.Position.Z += 20 * s.size
	}
	return []marker{s.list(frame, 0, p.lines(first, end)), s.list(frame, 1, outline), shownIf(first < end, label)}
}

// lines returns the stretches that lead to the poses from first up to end.
func (p *Path) lines(first, end int) (ends []point) {
	step := 1 + len(p.Poses)/maxStretches
	for i := max(first-1, 0); i < end-1; i += step {
		ends = append(ends, placed(p.Poses[i], r2.Vec{}), placed(p.Poses[min(i+step, end-1)], r2.Vec{}))
	}
	return ends
}

func (p *Path) outline(pose navigate.Pose) (ends []point) {
	corners := p.Robot.Footprint
	if len(corners) == 0 {
		const sides = 24
		for i := range sides {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / sides)
			corners = append(corners, r2.Vec{X: p.Robot.Radius * cos, Y: p.Robot.Radius * sin})
		}
	}
	for i, corner := range corners {
		ends = append(ends, placed(pose, corner), placed(pose, corners[(i+1)%len(corners)]))
	}
	return ends
}

// placed returns where a point of the robot is drawn at a pose.
func placed(pose navigate.Pose, onRobot r2.Vec) point {
	turned := r2.Rotate(onRobot, pose.Yaw, r2.Vec{})
	return point{X: pose.Position.X + turned.X, Y: pose.Position.Y + turned.Y, Z: pose.Position.Z + lift}
}

func wrapped(text string) string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < captionWidth {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}
