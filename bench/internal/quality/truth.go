package quality

import (
	"iter"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/realdata"
	"github.com/unis/unis/internal/tf"
)

const (
	voxelSize = 0.05
	// The robot fills these heights.
	bandMin, bandMax = 0.05, 0.4
	// These are an R550's limits on what is mapped.
	minRange, maxRange, maxHeight = 0.15, 12.0, 2.0
	// A way is wayLength long, with a place every wayStep. One of under leastWay places is left out.
	wayLength, wayStep, leastWay = 1.5, 0.025, 12
	// One in pixelStride of a camera's returns is scored.
	pixelStride = 7
)

// body is an R550's, in its base frame.
var body = r3.Box{Min: r3.Vec{X: -0.14, Y: -0.14, Z: -0.1}, Max: r3.Vec{X: 0.21, Y: 0.14, Z: 0.25}}

// Read reads a recording, without the scans in which a lidar heard nothing, as while it spins up.
func Read(path string) (*realdata.Recording, error) {
	r, err := realdata.ReadRecording(path)
	if err != nil || r.Lidar == nil {
		return r, err
	}
	heard := 0
	for i, scan := range r.Scans {
		if slices.Max(scan) > minRange*1000 {
			r.Times[heard], r.Scans[heard] = r.Times[i], scan
			heard++
		}
	}
	r.Times, r.Scans = r.Times[:heard], r.Scans[:heard]
	return r, nil
}

// beams yields every nth of a scan's beams that returned.
func beams(r *realdata.Recording, scan, nth int) iter.Seq[int] {
	least := uint16(0)
	if r.Lidar != nil {
		least = minRange * 1000
	}
	return func(yield func(int) bool) {
		wait := 0
		for beam, millimetres := range r.Scans[scan] {
			if millimetres <= least {
				continue
			}
			if wait--; wait < 0 {
				if wait = nth - 1; !yield(beam) {
					return
				}
			}
		}
	}
}

// Returns gives a scan's returns in the world, each placed at its own time.
func Returns(r *realdata.Recording, scan int) (points [][3]float32) {
	for beam := range beams(r, scan, 1) {
		points = append(points, tf.Narrow(r.World(scan, beam)))
	}
	return points
}

// hitsOf returns the voxels that a scan hit, each once.
func hitsOf(r *realdata.Recording, scan int) (hits []voxel) {
	nth := 1
	if r.Camera != nil {
		nth = pixelStride
	}
	for beam := range beams(r, scan, nth) {
		if p := r.World(scan, beam); p.Z < maxHeight && r3.Norm(r.Local(scan, beam)) < maxRange {
			hits = append(hits, voxelOf(p))
		}
	}
	slices.Sort(hits)
	return slices.Clone(slices.Compact(hits))
}

// moves reports whether the sensor travelled more than 10 cm along x or y.
func moves(r *realdata.Recording) bool {
	var x, y []float64
	if r.Camera != nil {
		for _, pose := range r.Camera.Poses {
			x, y = append(x, pose.Translation.X), append(y, pose.Translation.Y)
		}
	} else {
		for _, o := range r.Lidar.Odometry {
			x, y = append(x, o.X), append(y, o.Y)
		}
	}
	return max(slices.Max(x)-slices.Min(x), slices.Max(y)-slices.Min(y)) > 0.1
}

// wayAhead returns the way that the robot drove after a scan, unless it is too short.
func wayAhead(r *realdata.Recording, scan int) (way []r2.Vec) {
	if r.Lidar == nil {
		return nil
	}
	start := r.Lidar.At(r.Times[scan])
	from, driven := r2.Vec{X: start.X, Y: start.Y}, 0.0
	for _, o := range r.Lidar.After(start.Time) {
		if driven >= wayLength {
			break
		}
		to := r2.Vec{X: o.X, Y: o.Y}
		leg := r2.Norm(r2.Sub(to, from))
		for along := float64(len(way)) * wayStep; along < min(driven+leg, wayLength); along = float64(len(way)) * wayStep {
			way = append(way, r2.Add(from, r2.Scale((along-driven)/leg, r2.Sub(to, from))))
		}
		from, driven = to, driven+leg
	}
	if len(way) < leastWay {
		return nil
	}
	return way
}

// touched reports for each place whether a point at the robot's heights lies within the radius.
func touched(places []r2.Vec, points [][3]float32, radius float64) []bool {
	band, found := inBand(points), make([]bool, len(places))
	for i, place := range places {
		found[i] = slices.ContainsFunc(band, func(p r2.Vec) bool { return r2.Norm2(r2.Sub(p, place)) < radius*radius })
	}
	return found
}

// inBand returns the places of the points that lie at the robot's heights.
func inBand(points [][3]float32) (band []r2.Vec) {
	for _, p := range points {
		if p[2] > bandMin && p[2] < bandMax {
			band = append(band, r2.Vec{X: float64(p[0]), Y: float64(p[1])})
		}
	}
	return band
}
