package cloud

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

const (
	// segments is how many straight pieces stand for the sensor's path. A sensor that turns
	// half a radian in a sweep is then off by about a millimetre in ten metres.
	segments = 16
	// overrun is how many segments the path is extended at each end, for the points that the
	// sample behind a [Timing] missed.
	overrun = 4
)

// Motion is a sensor's path through one sweep. It moves each point to where the sensor
// would have seen it from its pose at the stamp.
type Motion struct {
	timing Timing
	// A time as sent, less start, times rate, is the number of segments into the sweep.
	start, rate float64
	// Each segment has the transform at its start, and how that changes by its end.
	from, change [segments][3][4]float32

	body     *r3.Box
	baseFrom tf.Matrix
}

// Set follows a sweep that is no instant. sensorAt gives the sensor's pose in any fixed
// frame at a time counted from the stamp, and its first error is returned.
func (m *Motion) Set(t Timing, sensorAt func(time.Duration) (tf.Transform, error)) error {
	atStamp, err := sensorAt(0)
	if err != nil {
		return err
	}
	sweep, toStamp := t.Last-t.First, atStamp.Inverse()
	m.timing, m.body = t, nil
	m.start, m.rate = t.zero+t.First.Seconds()/t.unit, t.unit*segments/sweep.Seconds()
	var previous tf.Matrix
	for i := range segments + 1 {
		pose, err := sensorAt(t.First + sweep*time.Duration(i)/segments)
		if err != nil {
			return err
		}
		next := toStamp.Mul(pose).Matrix()
		for j := 0; i > 0 && j < 12; j++ {
			row, column := j/4, j%4
			m.from[i-1][row][column] = float32(previous[row][column])
			m.change[i-1][row][column] = float32(next[row][column] - previous[row][column])
		}
		previous = next
	}
	return nil
}

// Carry names the robot's body, a box in the base frame, given the sensor's pose in that
// frame. Returns from it travel with the sensor, so they stay as measured. De-skewed, they
// would slip out of the box and be taken for obstacles.
func (m *Motion) Carry(body *r3.Box, mount tf.Transform) { m.body, m.baseFrom = body, mount.Matrix() }

// deskew moves a point by its time as sent, unless that lies outside the sweep.
func (m *Motion) deskew(p *[3]float32, sent float64) (ok bool) {
	along := (sent - m.start) * m.rate
	if !(along >= -overrun && along <= segments+overrun) {
		return false
	}
	x, y, z := p[0], p[1], p[2]
	if m.body != nil {
		bx, by, bz := m.baseFrom.Apply(float64(x), float64(y), float64(z))
		if lo, hi := &m.body.Min, &m.body.Max; bx >= lo.X && bx <= hi.X && by >= lo.Y && by <= hi.Y && bz >= lo.Z && bz <= hi.Z {
			return true
		}
	}
	i := min(max(int(along), 0), segments-1)
	share := float32(along - float64(i))
	for axis := range p {
		a, b := &m.from[i][axis], &m.change[i][axis]
		p[axis] = a[0]*x + a[1]*y + a[2]*z + a[3] + share*(b[0]*x+b[1]*y+b[2]*z+b[3])
	}
	return true
}
