package kernel

import "math"

// The assembly depends on these sizes and on the order of the fields below.
const (
	MaxDim   = 4
	Width    = 8   // children of a node
	LeafSize = 32  // points of a leaf
	MaxRank  = 256 // values that Rank takes
)

// Far is a distance beyond every limit. It marks lanes that hold nothing.
const Far = math.MaxInt32

// Inside is the distance below which BallDistances gives no bound. It ranks the balls
// that hold the query by their centres instead, so nothing below Inside may be pruned.
const Inside = 1 << 23

// Vec is a point, padded with zeros.
type Vec [MaxDim]float32

// Lanes is one value for each child of a node.
type Lanes [Width]float32

// Boxes is the bounding boxes of a node's children, one cache line to an axis.
// An unused lane runs from +Inf to -Inf.
type Boxes [MaxDim]struct{ Min, Max Lanes }

// Balls is the bounding balls of a node's children. An unused lane is centred at +Inf.
type Balls struct {
	Radius Lanes
	Center [MaxDim]Lanes
}

// Leaf is up to LeafSize points, axis by axis. Rows past the tree's dimension are not
// allocated and must not be touched.
type Leaf struct {
	ID   [LeafSize]uint32
	Axis [MaxDim][LeafSize]float32
}

// ChildDistances is how far each child of a node lies from a query.
type ChildDistances struct {
	Distance [Width]uint32

	// Order is the distances in ascending order, each with its low three bits replaced
	// by its lane.
	Order [Width]uint32
}

// Distances is how far each point of a leaf lies from a query.
type Distances [LeafSize]uint32

// Best is the nearest candidates so far, in ascending order.
type Best struct {
	Distance [Width]uint32
	Slot     [Width]uint32
}

// Bounds is a box and a ball around the same points.
type Bounds struct {
	Min, Max, Center Vec
	Radius           float32
}
