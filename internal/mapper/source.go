package mapper

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/tf"
)

// steadyTurns is how often a frame must take turns with others on its topic, each time within
// stale_after, to count as a sensor of its own. One that is only used now and then does not.
const steadyTurns = 5

// source is what the map has had from one topic. A published one shares its list, so every change makes a new one.
type source struct {
	hasDelivered bool
	sensors      []sensor // The one that spoke last comes last.
}

// sensor is the last observation in one frame.
type sensor struct {
	frame string
	turns int
	// These are when its last message, and its last usable one, were measured. They are nil
	// while the map holds nothing of it.
	heard, saw *time.Time
	lag        time.Duration
	// See [Observation].
	blind, nothingInReach, allRound bool
	// plane is the pose of a scanner that sees only a level plane, and nil for any other sensor.
	plane *tf.Transform
}

func (s *sensor) isSteady() bool { return s.turns >= steadyTurns }

func (s *source) observe(o *Observation, change livemap.Change, cfg *config.Config) {
	next, measured := sensor{frame: o.Frame}, o.Pose.Measured
	others := slices.Clone(s.sensors)
	if i := slices.IndexFunc(others, func(s sensor) bool { return s.frame == o.Frame }); i >= 0 {
		next = others[i]
		others = slices.Delete(others, i, i+1)
		if !next.isSteady() && next.heard != nil && measured.Sub(*next.heard).Seconds() > cfg.StaleAfter {
			next.turns = 0
		} else if i < len(others) {
			next.turns++
		}
	} else if len(others) == limits.SensorsPerTopic {
		i = max(0, slices.IndexFunc(others, func(s sensor) bool { return !s.isSteady() }))
		others = slices.Delete(others, i, i+1)
	}

	next.heard, next.lag, next.allRound = &measured, o.Pose.Lag, o.AllRound
	next.blind, next.nothingInReach = o.Blind || !change.Usable && !o.NothingInReach, o.NothingInReach
	if !next.blind {
		// A cloud with no point in range says nothing about its sensor's shape.
		if next.saw = &measured; o.Scan.Flat || len(o.Scan.Points) > 0 || next.plane == nil {
			next.plane = levelPlane(&o.Scan, change.Flat)
		}
	}
	s.hasDelivered, s.sensors = true, slices.Concat(others, []sensor{next})
}

// levelPlane returns the pose of a flat scan that is level, to the map or to its robot. A
// scanner that is tilted further sweeps through every height as the robot moves.
func levelPlane(scan *livemap.Scan, flat bool) *tf.Transform {
	const levelCosine = 0.985 // That of 10 degrees.
	normal := scan.Sensor.Rotate(r3.Vec{Z: 1})
	if flat && max(math.Abs(normal.Z), math.Abs(r3.Dot(normal, scan.Base.Rotate(r3.Vec{Z: 1})))) > levelCosine {
		return new(scan.Sensor)
	}
	return nil
}

// forget keeps only the knowledge of which sensors there are.
func (s *source) forget() {
	var steady []sensor
	for _, old := range s.sensors {
		if old.isSteady() {
			steady = append(steady, sensor{frame: old.frame, turns: old.turns})
		}
	}
	s.sensors = steady
}
