package floor

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/bulk"
)

const (
	sectors = 128
	// A ring's number is ringScale times the root of its distance. So a ring is 10 cm wide
	// at a metre and 45 cm at 20 m, and the last begins at 163 m.
	rings, ringScale = 256, 20

	// thickness is how far above the ground a return is still floor, before noise.
	thickness = 0.04
	// unevenness is the highest step that the ground may take.
	unevenness = 0.025
	// steepest is the ground's greatest slope, which is 14°.
	steepest = 0.25
)

// cell holds the heights of the returns in one ring of one sector, and later those of floor.
type cell struct{ low, high float32 }

// Finder labels the scans of one sensor. The zero value is ready.
type Finder struct {
	plane  plane
	cells  []cell   // The rings of a sector lie together.
	cellOf []uint16 // For each return.
	used   int      // No return lies in this ring or beyond.

	directions bulk.Polar
	patches    []patch
	starts     [sectors + 1]int // Where each sector's patches begin.
	noise      [rings]float32
}

// Label returns, in dst's storage, whether each point is floor. The points are finite, and
// they and the sensor are given in the base frame. The robot's place is in the map's.
func (f *Finder) Label(dst []bool, points [][3]float32, sensor [3]float32, robot r3.Vec) []bool {
	dst = slices.Grow(dst[:0], len(points))[:len(points)]
	f.sort(points, sensor)
	f.findPatches(sensor[2] - f.plane.height)
	if f.plane.wantsVote(robot) {
		f.plane.vote(f.levels(sensor[2]), sensor[2], robot)
	}
	if !f.plane.known {
		clear(dst)
		return dst
	}
	for sector := range sectors {
		f.follow(f.sector(sector), f.patchesOf(sector))
	}
	for i, c := range f.cellOf {
		z, floor := points[i][2], f.cells[c]
		dst[i] = z >= floor.low && z <= floor.high
	}
	return dst
}

// sort finds each return's cell, and each cell's lowest and highest return.
func (f *Finder) sort(points [][3]float32, sensor [3]float32) {
	if f.cells == nil {
		f.cells, f.used = make([]cell, sectors*rings), rings
	}
	for sector := range sectors {
		cells := f.sector(sector)
		for i := range cells {
			cells[i] = cell{math.MaxFloat32, -math.MaxFloat32}
		}
	}
	f.locate(points, sensor)
	cells, outermost := f.cells, uint16(0)
	for i, index := range f.cellOf {
		ring, z, c := index%rings, points[i][2], &cells[index]
		outermost = max(outermost, ring)
		// A ceiling must not spoil the cells of the floor beneath it.
		if z < 0.2+steepest*distanceOf(int(ring)) {
			if z < c.low {
				c.low = z
			}
			if z > c.high {
				c.high = z
			}
		}
	}
	f.used = int(outermost) + 1
}

// locate finds the index of each point's cell.
func (f *Finder) locate(points [][3]float32, sensor [3]float32) {
	at, centred := &f.directions, bulk.Matrix{{1, 0, 0, -sensor[0]}, {0, 1, 0, -sensor[1]}}
	f.cellOf = slices.Grow(f.cellOf[:0], len(points))[:len(points)]
	for first := 0; first < len(points); first += bulk.Block {
		cellOf := f.cellOf[first:min(first+bulk.Block, len(points))]
		at.Set(&centred, points[first:][:len(cellOf)])
		for i, distance := range at.Level[:len(cellOf)] {
			cellOf[i] = uint16(int(at.Turn[i]*sectors)&(sectors-1)*rings + min(int(ringScale*sqrt(distance)), rings-1))
		}
	}
}

func (f *Finder) sector(i int) []cell { return f.cells[i*rings:][:f.used] }

// distanceOf returns how far the middle of a ring is from the sensor.
func distanceOf(ring int) float32 {
	root := (float32(ring) + 0.5) * (1.0 / ringScale)
	return root * root
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
