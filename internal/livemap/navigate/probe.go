package navigate

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// heights is a band in the tree's coordinates.
type heights struct{ low, high float32 }

func (h heights) hold(z float32) bool { return z >= h.low && z <= h.high }

func (h heights) touch(b *box) bool { return b.Max[2] >= h.low && b.Min[2] <= h.high }

// probe is one pose's search for its nearest obstacle, in the tree's coordinates.
type probe struct {
	x, y float64
	// travelled is the length of the path from the first probe of the run.
	travelled float64
	// The robot fills its own heights at the pose, and the passing ones on the way to and from it.
	own, passing heights

	// best is the nearest point so far at its own heights.
	best              [3]float32
	distance, squared float64
	// roomSquared is to the nearest point so far at the passing heights.
	roomSquared float64
}

func newProbe(path []Pose, i int, r *Robot, origin r3.Vec) probe {
	at := r3.Sub(path[i].Position, origin)
	before, after := path[max(i-1, 0)].Position.Z-origin.Z, path[min(i+1, len(path)-1)].Position.Z-origin.Z
	return probe{
		x: at.X, y: at.Y, distance: math.Inf(1), squared: math.Inf(1), roomSquared: math.Inf(1),
		own:     heights{float32(at.Z + r.MinHeight), float32(at.Z + r.MaxHeight)},
		passing: heights{float32(min(before, at.Z, after) + r.MinHeight), float32(max(before, at.Z, after) + r.MaxHeight)},
	}
}

const mostOffered = 256

// offerNearest is offer for up to mostOffered points that all lie at the probe's own heights. It has no
// branch for each point: the bits of numbers that are not negative compare as the numbers
// do, and the lowest few, which are far below a micrometre, make room for the index.
func (p *probe) offerNearest(points [][3]float32) {
	const indexBits = mostOffered - 1
	px, py, least := p.x, p.y, uint64(math.MaxUint64)
	for i := range points {
		x, y := float64(points[i][0])-px, float64(points[i][1])-py
		least = min(least, math.Float64bits(x*x+y*y)&^indexBits|uint64(i))
	}
	if squared := math.Float64frombits(least &^ indexBits); squared < p.squared {
		p.best, p.squared, p.distance = points[least&indexBits], squared, math.Sqrt(squared)
		p.roomSquared = min(p.roomSquared, squared)
	}
}

func (p *probe) offer(points [][3]float32) {
	for i := range points {
		point := &points[i]
		x, y := float64(point[0])-p.x, float64(point[1])-p.y
		squared := x*x + y*y
		if squared >= p.squared || !p.passing.hold(point[2]) {
			continue
		}
		if squared < p.roomSquared {
			p.roomSquared = squared
		}
		if p.own.hold(point[2]) {
			p.best, p.squared = *point, squared
		}
	}
	p.distance = math.Sqrt(p.squared)
}

// squaredTo returns the square of the horizontal distance to a box.
func (p *probe) squaredTo(b *box) float64 {
	x := positive(float64(b.Min[0])-p.x) + positive(p.x-float64(b.Max[0]))
	y := positive(float64(b.Min[1])-p.y) + positive(p.y-float64(b.Max[1]))
	return x*x + y*y
}

// positive is max(x, 0) with no branch.
func positive(x float64) float64 { return (x + math.Abs(x)) / 2 }

// trim drops the probes at each end of a run for which a box is too far to matter. The
// box is no nearer to one probe than to another less the way between them, so one
// distance rules out several.
func trim(probes []probe, b *box) []probe {
	for {
		from := &probes[0]
		bound := math.Sqrt(from.squaredTo(b)) + from.travelled
		if bound < from.distance+from.travelled {
			break
		}
		for probes[0].distance+probes[0].travelled <= bound {
			if probes = probes[1:]; len(probes) == 0 {
				return nil
			}
		}
	}
	for len(probes) > 1 {
		last := len(probes) - 1
		bound := math.Sqrt(probes[last].squaredTo(b)) - probes[last].travelled
		if bound < probes[last].distance-probes[last].travelled {
			break
		}
		for last > 0 && probes[last].distance-probes[last].travelled <= bound {
			last--
		}
		probes = probes[:last+1]
	}
	return probes
}
