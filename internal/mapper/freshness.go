package mapper

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/livemap"
)

// source is what the map has had from one topic.
type source struct {
	hasDelivered bool
	last         *lastObservation // It is nil while the map holds nothing of this source.
}

type lastObservation struct {
	at     frames.Instant
	flat   bool    // The sensor sees only a level plane.
	height float64 // That plane's z in the map frame.
}

func (s *source) observe(o lastObservation) { s.hasDelivered, s.last = true, &o }

func (s *source) forget() { s.last = nil }

// Age returns the seconds since a source last delivered. It is +Inf before it has, and
// while there is no clock to tell by.
func (s *Snapshot) Age(source int) float64 {
	last := s.sources[source].last
	if last == nil || s.Now.ROS.IsZero() {
		return math.Inf(1)
	}
	return max(0, s.Now.Steady.Sub(last.at.Steady)).Seconds()
}

// Requires reports whether the map is stale without a source.
func (s *Snapshot) Requires(source int) bool {
	return s.Config.IsRequired(&s.Config.Sources[source], s.sources[source].hasDelivered)
}

// FixAge returns the seconds since any receiver last gave a good fix.
func (s *Snapshot) FixAge() float64 {
	age := math.Inf(1)
	for i := range s.sources {
		if !s.Config.Sources[i].MeasuresRange() {
			age = min(age, s.Age(i))
		}
	}
	return age
}

// Freshness is how far the map can be trusted to show the present.
type Freshness struct {
	Age         float64  // In seconds, of the required source that has been silent longest.
	StaleInputs []string // The required topics that are past stale_after.
	Stale       bool
}

// Freshness judges the snapshot at the time that it was taken.
func (s *Snapshot) Freshness() Freshness {
	f := Freshness{Age: math.Inf(-1)}
	for i := range s.sources {
		if s.Requires(i) {
			age := s.Age(i)
			f.Age = max(f.Age, age)
			if age > s.Config.StaleAfter {
				f.StaleInputs = append(f.StaleInputs, s.Config.Sources[i].Resolved)
			}
		}
	}
	if f.Age < 0 {
		f.Age = math.Inf(1)
	}
	f.Stale = f.Age > s.Config.StaleAfter
	return f
}

// Explain says why a stale map is so.
func (f Freshness) Explain() string {
	switch silent := strings.Join(f.StaleInputs, ", "); {
	case silent == "":
		return "the map is stale: no cloud or scan has arrived yet"
	case math.IsInf(f.Age, 1):
		return "the map is stale: waiting for " + silent
	default:
		return fmt.Sprintf("the map is stale: %s silent for %.1f s", silent, f.Age)
	}
}

// Coverage is the heights that the live sensors can see.
type Coverage struct {
	all    bool
	planes []float64
}

// Coverage returns what the sensors that are not stale can see.
func (s *Snapshot) Coverage() (c Coverage) {
	for i, source := range s.sources {
		if s.Config.Sources[i].MeasuresRange() && s.Age(i) <= s.Config.StaleAfter {
			c.all, c.planes = c.all || !source.last.flat, append(c.planes, source.last.height)
		}
	}
	return c
}

// Check refuses a band of the map's z that no sensor can see into. It would hold no points
// whatever stood there.
func (c Coverage) Check(band livemap.Interval) error {
	if c.all || slices.ContainsFunc(c.planes, band.Contains) {
		return nil
	}
	return fmt.Errorf("every live input is a flat scan outside the band: min_height and max_height "+
		"span z = %.3f to %.3f in the map frame, but the scans lie at z = %.3f", band.Min, band.Max, c.planes)
}
