package freespace

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

// Scans that follow one another show nearly the same space, and learning late that a place
// is free is safe. So a scan is put off unless one of these limits is passed.
const (
	// One scan in this many is used: a 2-D lidar's come at 10 Hz, and a camera's at 30.
	everyFlat, everyOther = 5, 10
	longestPause          = 550 * time.Millisecond
	longestMove           = Range / 4.0
	widestTurn            = 0.5 // Radians, or half a camera's view.
	// A 2-D scan is cheap and has gaps, so an empty grid takes this many in a row.
	firstFlat = 10
	// greatestChange is a share of the beams' number, or of their mean length.
	greatestChange = 0.15
)

// summary is enough of a scan to tell whether another shows something else.
type summary struct {
	sensor            tf.Transform
	beams, meanLength float64
}

func summarise(s *Scan) summary {
	const samples = 127
	var sum, count float64
	for _, beams := range [][][3]float32{s.Returns, s.MaxRangeRays} {
		for i := 0; i < len(beams); i += len(beams)/samples + 1 {
			if length := r3.Norm2(tf.Widen(beams[i])); length < math.Inf(1) {
				sum, count = sum+math.Sqrt(min(length, Range*Range)), count+1
			}
		}
	}
	return summary{s.Sensor, float64(len(s.Returns) + len(s.MaxRangeRays)), sum / max(count, 1)}
}

func (a summary) differsFrom(b summary) bool {
	motion := a.sensor.Inverse().Mul(b.sensor)
	return r3.Norm(motion.Translation) > longestMove || math.Abs(motion.Quaternion().Real) < math.Cos(widestTurn/2) ||
		math.Abs(a.beams-b.beams) > greatestChange*a.beams || math.Abs(a.meanLength-b.meanLength) > greatestChange*a.meanLength
}

// pace decides which of one sensor's scans are used.
type pace struct {
	last   summary
	putOff int // The scans since the last that was used.
	// The last one went into these contents of a grid, at this time.
	contents *contentsID
	added    time.Duration
	used     int // The scans that went into them.
}

// contentsID is replaced whenever a grid's contents are. It has a size so that each is distinct.
type contentsID byte

func (p *pace) wants(s *Scan) bool {
	every := everyOther
	if s.Flat && p.used < firstFlat {
		every = 1
	} else if s.Flat {
		every = everyFlat
	}
	p.putOff++
	return p.contents == nil || p.putOff >= every || p.last.differsFrom(summarise(s))
}

func (p *pace) record(g *Grid, now time.Duration) {
	if p.contents != g.contents {
		p.contents, p.used = g.contents, 0
	}
	p.added, p.used = now, min(p.used+1, firstFlat)
}

// overdue reports whether a grid needs a scan that was put off after all.
func (p *pace) overdue(g *Grid, now time.Duration) bool {
	pause := now - p.added
	return p.contents != g.contents || pause > longestPause || g.limits.MaxAge > 0 && pause > g.limits.MaxAge/8
}
