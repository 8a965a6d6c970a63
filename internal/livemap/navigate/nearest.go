package navigate

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/livemap"
)

// Obstacle is the point nearest to a pose, and its horizontal distance. If the map has no
// obstacle at the robot's heights, the distance is +Inf and the point is NaN.
type Obstacle struct {
	Distance float64
	Point    r3.Vec
}

// posesTogether is how many poses share a walk of the tree.
const posesTogether = 128

// nearestSearch finds the nearest obstacle to each of a run of poses. They lie close
// together, so one walk serves them all, and the floor's boxes are turned away only once.
type nearestSearch struct {
	snapshot  *livemap.Snapshot
	robot     Robot
	withFloor bool

	// The results, for each pose so far. No obstacle that the robot could meet on the
	// stretches before and after a pose is nearer to it than its room.
	nearest []Obstacle
	room    []float64

	probes    []probe
	heights   heights // These hold all the probes' passing heights.
	leaf      []item
	obstacles [][3]float32
}

// advance finds the results for the next run of a path's poses.
func (n *nearestSearch) advance(path []Pose) {
	first, known := len(n.nearest), [][3]float32(nil)
	if first > 0 && n.nearest[first-1].Distance < math.Inf(1) {
		known = [][3]float32{n.probes[len(n.probes)-1].best} // The last answer bounds the next ones.
	}
	n.probes, n.heights = n.probes[:0], heights{math.MaxFloat32, -math.MaxFloat32}
	for i := first; i < min(first+posesTogether, len(path)); i++ {
		p := newProbe(path, i, &n.robot, n.snapshot.Origin)
		if i > first {
			before := &n.probes[len(n.probes)-1]
			p.travelled = before.travelled + math.Sqrt((p.x-before.x)*(p.x-before.x)+(p.y-before.y)*(p.y-before.y))
		}
		p.offer(known)
		n.probes, n.heights = append(n.probes, p), heights{min(n.heights.low, p.passing.low), max(n.heights.high, p.passing.high)}
	}
	if root := n.snapshot.Tree().Root(); root.Len() > 0 {
		n.descend(root, n.probes)
	}
	for i := range n.probes {
		p, found := &n.probes[i], Obstacle{math.Inf(1), r3.Vec{X: math.NaN(), Y: math.NaN(), Z: math.NaN()}}
		if p.distance < math.Inf(1) {
			found = Obstacle{p.distance, n.snapshot.World(p.best)}
		}
		n.nearest, n.room = append(n.nearest, found), append(n.room, math.Sqrt(p.roomSquared))
	}
}

// descend searches below a node, nearest child first.
func (n *nearestSearch) descend(parent node, probes []probe) {
	children := parent.NumChildren()
	if children == 0 {
		n.searchLeaf(parent, probes)
		return
	}
	var boxes [8]box
	var distances [8]float64
	var order [8]int
	count, middle := 0, &probes[len(probes)/2]
	for i := range children {
		if boxes[i] = parent.Child(i).Box(); !n.heights.touch(&boxes[i]) {
			continue
		}
		distances[i] = middle.squaredTo(&boxes[i])
		at := count
		for ; at > 0 && distances[order[at-1]] > distances[i]; at-- {
			order[at] = order[at-1]
		}
		order[at] = i
		count++
	}
	for _, i := range order[:count] {
		if interested := trim(probes, &boxes[i]); len(interested) > 0 {
			n.descend(parent.Child(i), interested)
		}
	}
}

// searchLeaf first shrinks the leaf's box to its obstacles, which often lie at one side of
// a patch of floor.
func (n *nearestSearch) searchLeaf(leaf node, probes []probe) {
	n.leaf, n.obstacles = leaf.AppendItems(n.leaf[:0]), n.obstacles[:0]
	for i := range n.leaf {
		if it := &n.leaf[i]; n.heights.hold(it.Point[2]) && (n.withFloor || !livemap.IsFloor(it.ID)) {
			n.obstacles = append(n.obstacles, it.Point)
		}
	}
	if len(n.obstacles) == 0 {
		return
	}
	b := boxRound(n.obstacles)
	probes = trim(probes, &b)
	for i := range probes {
		if p := &probes[i]; p.own.hold(b.Min[2]) && p.own.hold(b.Max[2]) && len(n.obstacles) <= mostOffered {
			p.offerNearest(n.obstacles)
		} else {
			p.offer(n.obstacles)
		}
	}
}

func boxRound(points [][3]float32) box {
	first := points[0]
	left, right, front, back, low, high := first[0], first[0], first[1], first[1], first[2], first[2]
	for i := range points[1:] {
		p := &points[i+1]
		left, front, low = min(left, p[0]), min(front, p[1]), min(low, p[2])
		right, back, high = max(right, p[0]), max(back, p[1]), max(high, p[2])
	}
	return box{Min: [3]float32{left, front, low}, Max: [3]float32{right, back, high}}
}
