package draw

import (
	"fmt"
	"math"
	"slices"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/visualization_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/spatial"
)

const (
	// maxBoxes bounds a drawing, since ROS 1 takes 17 µs to encode each box.
	maxBoxes = 2000
	// maxRebuilt bounds the rebuilt boxes, of which the largest come first.
	maxRebuilt = 100
	// recentUpdates is for how many of the tree's updates a rebuilt node stands out.
	recentUpdates = 40
)

var (
	// levelColours are cool, so that the warm colour of a rebuild stands out.
	levelColours = []colour{
		{R: 0.9, G: 0.9, B: 0.9, A: 0.5},
		{R: 0.3, G: 0.8, B: 1, A: 0.8},
		{R: 0.3, G: 0.9, B: 0.7, A: 0.55},
		{R: 0.6, G: 0.6, B: 1, A: 0.35},
	}
	rebuiltColour = colour{R: 1, G: 0.3, B: 0.1, A: 1}
)

type node = spatial.Node[[3]float32]

// Tree draws a tree's boxes. It remembers how deep it drew, in order to delete the
// levels that a later drawing lacks. The zero value is ready to use.
type Tree struct {
	levels int
}

// Draw returns the boxes from the root down to depth, one marker a level, and those
// rebuilt lately at any depth. The tree's coordinates are relative to origin.
func (t *Tree) Draw(frame string, origin r3.Vec, root node, depth int) *visualization_msgs.MarkerArray {
	var level []node
	if root.Len() > 0 {
		level = []node{root}
	}
	width := 0.02 * Zoom(root)
	rebuilt := style{"rebuilt", visualization_msgs.Marker_LINE_LIST, 1.5 * width, rebuiltColour}
	markers := []marker{rebuilt.list(frame, 0, edges(recentlyRebuilt(root), origin))}

	t.levels = max(t.levels, depth+1)
	room := maxBoxes
	for d := range t.levels {
		// Part of a level would show a cut that the tree does not have.
		if room -= len(level); d > depth || room < 0 {
			level = nil
		}
		s := style{
			namespace: fmt.Sprint("depth ", d),
			shape:     visualization_msgs.Marker_LINE_LIST,
			size:      width / float64(max(1, d)),
			colour:    levelColours[min(d, len(levelColours)-1)],
		}
		markers = append(markers, s.list(frame, 0, edges(level, origin)))
		level = children(level)
	}
	return &visualization_msgs.MarkerArray{Markers: markers}
}

// Zoom is how much larger than in a room things are drawn, so that they also show along a street.
func Zoom(root node) float64 {
	const roomRadius, largest = 7, 4
	if root.Len() == 0 {
		return 1
	}
	_, radius := root.Ball()
	return min(max(1, math.Sqrt(float64(radius)/roomRadius)), largest)
}

func children(level []node) []node {
	var below []node
	for _, n := range level {
		for i := range n.NumChildren() {
			if child := n.Child(i); child.Len() > 0 {
				below = append(below, child)
			}
		}
	}
	return below
}

// recentlyRebuilt returns the tops of the largest subtrees that rebalancing rebuilt lately.
func recentlyRebuilt(root node) []node {
	found := appendRebuilt(nil, root)
	slices.SortFunc(found, func(a, b node) int { return b.Len() - a.Len() })
	return found[:min(len(found), maxRebuilt)]
}

func appendRebuilt(found []node, n node) []node {
	if updates, ok := n.SinceRebuild(); ok && updates <= recentUpdates && n.Len() > 0 {
		return append(found, n)
	}
	for i := range n.NumChildren() {
		found = appendRebuilt(found, n.Child(i))
	}
	return found
}

// edges returns the ends of the twelve edges of each node's box.
func edges(nodes []node, origin r3.Vec) []point {
	ends := make([]point, 0, 24*len(nodes))
	for _, n := range nodes {
		box := n.Box()
		sides := [2][3]float32{box.Min, box.Max}
		// Bit a of a corner's number says which side it lies on along axis a.
		corner := func(c int) point {
			return point{
				X: origin.X + float64(sides[c&1][0]),
				Y: origin.Y + float64(sides[c>>1&1][1]),
				Z: origin.Z + float64(sides[c>>2][2]),
			}
		}
		for c := range 8 {
			for bit := 1; bit < 8; bit <<= 1 {
				if c&bit == 0 {
					ends = append(ends, corner(c), corner(c|bit))
				}
			}
		}
	}
	return ends
}
