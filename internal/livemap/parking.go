package livemap

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// A sensor is in the same place if it has moved by less than these metres and radians.
const parkedShift, parkedTurn = 0.02, 0.01

// parking tells how long a sensor has been where it is, although its pose jitters or creeps.
type parking struct{ stops []stop }

// stop is a pose, and when the sensor was first seen there.
type stop struct {
	pose  tf.Transform
	since time.Time
}

// update takes the sensor's newest pose, and returns how long all its poses have been near that.
func (p *parking) update(pose tf.Transform, now time.Time) time.Duration {
	const mostStops = 256
	first := len(p.stops)
	for first > 0 && len(p.stops)-first < mostStops && isNear(p.stops[first-1].pose, pose, 1) {
		first--
	}
	p.stops = slices.Delete(p.stops, 0, first)
	if len(p.stops) == 0 || !isNear(p.stops[len(p.stops)-1].pose, pose, 0.25) {
		p.stops = append(p.stops, stop{pose, now})
	}
	return now.Sub(p.stops[0].since)
}

// isNear reports whether two poses differ by less than a share of what counts as moving.
func isNear(a, b tf.Transform, share float64) bool {
	step := a.Inverse().Mul(b)
	q := step.Quaternion()
	return r3.Norm(step.Translation) < share*parkedShift && 2*r3.Norm(r3.Vec{X: q.Imag, Y: q.Jmag, Z: q.Kmag}) < share*parkedTurn
}
