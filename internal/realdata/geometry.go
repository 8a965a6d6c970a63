package realdata

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

// After returns the odometry that is later than a time.
func (l *Lidar) After(time float64) []Odometry {
	return l.Odometry[sort.Search(len(l.Odometry), func(i int) bool { return l.Odometry[i].Time > time }):]
}

// At returns where the base was at a time. Outside the odometry's span the robot stands still.
func (l *Lidar) At(time float64) Odometry {
	next := len(l.Odometry) - len(l.After(time))
	a, b := l.Odometry[max(next-1, 0)], l.Odometry[min(next, len(l.Odometry)-1)]
	share := 0.0
	if b.Time > a.Time {
		share = (time - a.Time) / (b.Time - a.Time)
	}
	return Odometry{time, a.X + share*(b.X-a.X), a.Y + share*(b.Y-a.Y), a.Yaw + share*(b.Yaw-a.Yaw)}
}

// Poses returns where the base and the sensor were, some seconds into a scan. A camera's base
// is taken to be on the floor beneath it.
func (r *Recording) Poses(scan int, seconds float64) (base, sensor Pose) {
	if r.Camera != nil {
		sensor = r.Camera.Poses[scan]
		return level(r3.Vec{X: sensor.Translation.X, Y: sensor.Translation.Y}, 0), sensor
	}
	at := r.Lidar.At(r.Times[scan] + seconds)
	base = level(r3.Vec{X: at.X, Y: at.Y}, at.Yaw)
	return base, level(base.apply(r.Lidar.Mount), at.Yaw+r.Lidar.MountYaw)
}

// Local returns what one of a scan's beams or pixels measured, in the sensor's frame.
func (r *Recording) Local(scan, beam int) r3.Vec {
	distance := float64(r.Scans[scan][beam]) / 1000
	if c := r.Camera; c != nil {
		u, v := float64(beam%c.Width), float64(beam/c.Width)
		return r3.Vec{X: (u - c.Cx) * distance / c.Fx, Y: (v - c.Cy) * distance / c.Fy, Z: distance}
	}
	sin, cos := math.Sincos(r.Lidar.AngleMin + float64(beam)*r.Lidar.AngleIncrement)
	return r3.Vec{X: distance * cos, Y: distance * sin}
}

// World is [Recording.Local] in the world, with each beam placed at its own time.
func (r *Recording) World(scan, beam int) r3.Vec {
	seconds := 0.0
	if r.Lidar != nil {
		seconds = float64(beam) * r.Lidar.TimeIncrement
	}
	_, sensor := r.Poses(scan, seconds)
	return sensor.apply(r.Local(scan, beam))
}

func level(position r3.Vec, yaw float64) Pose {
	if yaw == 0 {
		return Pose{position, quat.Number{Real: 1}}
	}
	sin, cos := math.Sincos(yaw / 2)
	return Pose{position, quat.Number{Real: cos, Kmag: sin}}
}

func (p Pose) apply(v r3.Vec) r3.Vec {
	axis := r3.Vec{X: p.Rotation.Imag, Y: p.Rotation.Jmag, Z: p.Rotation.Kmag}
	twice := r3.Scale(2, r3.Cross(axis, v))
	return r3.Add(r3.Add(v, p.Translation), r3.Add(r3.Scale(p.Rotation.Real, twice), r3.Cross(axis, twice)))
}
