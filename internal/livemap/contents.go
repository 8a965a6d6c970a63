package livemap

import (
	"fmt"
	"iter"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap/evidence"
	"github.com/unis/unis/internal/livemap/voxel"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/spatial"
)

type (
	item = spatial.Item[[3]float32]
	box  = spatial.Box[[3]float32]
)

// contents is the map's points, each of which is in both the tree and the voxels under
// one id. They are offsets from origin, since float32 is too coarse for a frame such as UTM.
type contents struct {
	origin r3.Vec
	tree   *spatial.Tree[[3]float32]
	voxels *voxel.Set
	// vacated lists where a 2-D lidar has lately seen something go.
	vacated   []vacancy
	probation probation
}

// floorBit is set in the tree's id of a floor point. A point that changes sides is taken out
// of the tree and put in again, so every snapshot keeps its own answer.
const floorBit = 1 << 31

// IsFloor reports whether the point with this id in a snapshot's tree is floor.
// Every other point is an obstacle.
func IsFloor(id uint32) bool { return id&floorBit != 0 }

// itemOf returns a record's point as the tree has it.
func itemOf(id uint32, r *voxel.Record) item {
	if r.Is(evidence.Floor) {
		id |= floorBit
	}
	return item{Point: r.Point, ID: id}
}

// recordOf returns the voxels' id for one of the tree's.
func recordOf(id uint32) uint32 { return id &^ floorBit }

func newContents(s Settings, origin r3.Vec) contents {
	return contents{
		origin: origin, tree: spatial.New[[3]float32](spatial.Config{Workers: s.Workers}), voxels: voxel.NewSet(s.VoxelSize, origin),
	}
}

// fill puts records, which come oldest first, into empty contents. It keeps the newest up to
// a limit, and never holds many more, however many there are.
func (c *contents) fill(records iter.Seq[voxel.Record], limit int) {
	const together = 4096
	var run []voxel.Record
	for r := range records {
		if len(run) == together || len(run) > 0 && (r.Seen != run[0].Seen || r.Is(evidence.Floor) != run[0].Is(evidence.Floor)) {
			c.admit(run, limit)
			run = run[:0]
		}
		if storable(&r.Point) {
			run = append(run, r)
		}
	}
	c.admit(run, limit)

	items := make([]item, 0, c.voxels.Len())
	for id, r := range c.voxels.OldestFirst() {
		items = append(items, itemOf(id, r))
	}
	c.plant(items)
}

// admit enters records of one kind that were seen at one time in the voxels, and takes out
// the oldest that are then past the limit. The tree must still be empty.
func (c *contents) admit(run []voxel.Record, limit int) {
	if len(run) == 0 {
		return
	}
	points := make([][3]float32, len(run))
	for i := range run {
		points[i] = run[i].Point
	}
	for _, u := range c.voxels.Upsert(make([]voxel.Upserted, 0, len(run)), points, run[0].Seen, len(run)) {
		// Where two points now share a voxel, an obstacle displaces floor.
		if r, held := &run[u.Index], c.voxels.Edit(u.ID); u.Inserted || held.Is(evidence.Floor) && !r.Is(evidence.Floor) {
			held.Point = r.Point
			c.voxels.SetState(u.ID, r.State)
		}
	}
	var excess []uint32
	for id := range c.voxels.OldestFirst() {
		if c.voxels.Len()-len(excess) <= limit {
			break
		}
		excess = append(excess, id)
	}
	c.voxels.Remove(excess)
}

// plant adds storable points to the tree.
func (c *contents) plant(items []item) {
	if err := c.tree.Insert(items); err != nil {
		panic(fmt.Sprintf("the tree refused points that were checked: %v", err))
	}
}

// storable reports whether a point is finite, and near enough for its voxel's index to fit.
func storable(p *[3]float32) bool {
	return p[0]*p[0]+p[1]*p[1]+p[2]*p[2] <= limits.Coordinate*limits.Coordinate
}

// rebuild stores the map's points anew, moved by motion and about the given origin.
// Requests go on using the last snapshot meanwhile.
func (m *Map) rebuild(origin r3.Vec, motion tf.Transform) {
	old, move := m.voxels, relativeTo(origin, motion.Mul(tf.Transform{Translation: m.origin}))
	m.contents = newContents(m.settings, origin)
	m.fill(func(yield func(voxel.Record) bool) {
		for _, r := range old.OldestFirst() {
			if !yield(voxel.Record{Point: tf.Narrow(move.Apply(tf.Widen(r.Point))), Seen: r.Seen, State: r.State}) {
				return
			}
		}
	}, m.settings.MaxPoints)
}

const (
	// originGrid is the spacing of possible origins. Near the frame's own origin the
	// offsets are therefore the coordinates themselves.
	originGrid = 4096
	// preciseRange is how far from the origin float32 still resolves a millimetre.
	preciseRange = 16384
)

// originNear returns the possible origin that is nearest to p.
func originNear(p r3.Vec) r3.Vec {
	snap := func(x float64) float64 { return math.Round(x/originGrid) * originGrid }
	return r3.Vec{X: snap(p.X), Y: snap(p.Y), Z: snap(p.Z)}
}

// follow moves the origin, if it must, so that points round the place keep their precision.
func (m *Map) follow(place r3.Vec) (moved bool, err error) {
	origin, distance := originNear(place), r3.Norm(r3.Sub(place, m.origin))
	isEmpty := m.voxels.Len() == 0
	switch {
	case origin == m.origin, !isEmpty && distance <= preciseRange:
		return false, nil
	case !isEmpty && distance > limits.Jump:
		return false, fmt.Errorf("the scan lies %.0f km from the map so far, and the limit is %d km: "+
			"check the transforms, or reset the map", distance/1000, limits.Jump/1000)
	}
	m.rebuild(origin, tf.Transform{})
	return true, nil
}
