package draw

import (
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/visualization_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

const (
	// remembered is how many queries are shown.
	remembered = 5
	// maxNeighbors and maxLinks bound what is drawn of one answer, which is thinned evenly.
	maxNeighbors = 500
	maxLinks     = 50
	// widestRadius is the largest sphere drawn, in metres. A wider one would only tint the view.
	widestRadius = 50
)

var strategyColours = [spatial.NumStrategies]colour{
	spatial.DFSBox:  {R: 1, G: 0.9, B: 0.1, A: 1},  // yellow
	spatial.DFSBall: {R: 0.3, G: 1, B: 0.2, A: 1},  // green
	spatial.BFSBox:  {R: 1, G: 0.25, B: 0.9, A: 1}, // magenta
	spatial.BFSBall: {R: 0.1, G: 0.95, B: 1, A: 1}, // cyan
}

// Query is one answered search.
type Query struct {
	MapFrame  frames.MapFrame
	ToMap     tf.Transform // Carries At and Neighbors into the map frame.
	At        point
	Neighbors []point // Shared with the reply, and never changed.
	K         int     // Zero for a radius search.
	Radius    float64 // Zero if there was no limit.
	Strategy  spatial.Strategy
	Took      time.Duration
}

// Queries remembers the last few searches. It is safe for concurrent use, and the
// zero value is ready.
type Queries struct {
	mu     sync.Mutex
	recent [remembered]Query
	newest int
}

// Add remembers a search. It copies no points, so it costs a request next to nothing.
func (h *Queries) Add(q Query) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.newest = (h.newest + remembered - 1) % remembered
	h.recent[h.newest] = q
}

// Draw returns the searches made in a map of this frame, with their neighbours. A
// marker's id is its search's age; the newest has its links, its reach and a label.
// Sizes are multiplied by zoom, which [Zoom] gives.
func (h *Queries) Draw(mapFrame frames.MapFrame, zoom float64) *visualization_msgs.MarkerArray {
	h.mu.Lock()
	recent, newest := h.recent, h.newest
	h.mu.Unlock()

	var markers []marker
	frame := mapFrame.Name
	for age := range remembered {
		q := recent[(newest+age)%remembered]
		drawn := q.answer(frame, age, zoom)
		if age == 0 {
			drawn = append(drawn, q.details(frame, zoom)...)
		}
		for _, m := range drawn {
			markers = append(markers, shownIf(q.MapFrame == mapFrame, m))
		}
	}
	return &visualization_msgs.MarkerArray{Markers: markers}
}

func (q *Query) answer(frame string, age int, zoom float64) []marker {
	c := faded(strategyColours[q.Strategy], 1/float32(1+age))
	return []marker{
		style{"query", visualization_msgs.Marker_SPHERE, 0.18 * zoom, c}.at(frame, age, q.inMap(q.At)),
		style{"neighbors", visualization_msgs.Marker_SPHERE_LIST, 0.06 * zoom, c}.list(frame, age, q.sample(maxNeighbors)),
	}
}

func (q *Query) details(frame string, zoom float64) []marker {
	c, at := strategyColours[q.Strategy], q.inMap(q.At)
	var links []point
	for _, p := range q.sample(maxLinks) {
		links = append(links, at, p)
	}
	reach := style{"radius", visualization_msgs.Marker_SPHERE, 2 * math.Min(q.Radius, widestRadius), faded(c, 0.12)}
	label := style{"label", visualization_msgs.Marker_TEXT_VIEW_FACING, 0.3 * zoom, c}.at(frame, 0, at)
	label.Pose.Position.Z += 0.9 * zoom
	label.Text = q.caption()
	return []marker{
		style{"links", visualization_msgs.Marker_LINE_LIST, 0.008 * zoom, faded(c, 0.7)}.list(frame, 0, links),
		shownIf(q.Radius > 0 && q.Radius <= widestRadius, reach.at(frame, 0, at)),
		label,
	}
}

// caption is plain ASCII, which is all that rviz's font has.
func (q *Query) caption() string {
	asked := fmt.Sprintf("k=%d", q.K)
	if q.K == 0 {
		asked = fmt.Sprintf("r=%.3gm", q.Radius)
	}
	return fmt.Sprintf("%s found=%d\n%s %dus", asked, len(q.Neighbors), q.Strategy, q.Took.Microseconds())
}

// sample returns up to n neighbours, spread over the answer, in the map frame.
func (q *Query) sample(n int) []point {
	points := make([]point, min(n, len(q.Neighbors)))
	for i := range points {
		points[i] = q.inMap(q.Neighbors[i*len(q.Neighbors)/len(points)])
	}
	return points
}

func (q *Query) inMap(p point) point {
	v := q.ToMap.Apply(r3.Vec{X: p.X, Y: p.Y, Z: p.Z})
	return point{X: v.X, Y: v.Y, Z: v.Z}
}
