package livemap

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/livemap/freespace"
)

// Interval is a closed range. An infinite end is open.
type Interval struct{ Min, Max float64 }

// Contains reports whether x lies in the interval.
func (i Interval) Contains(x float64) bool { return x >= i.Min && x <= i.Max }

// Settings says what a map takes in and how long it keeps it. The caller checks the
// values: none is negative or NaN, and the comments here give the other limits.
type Settings struct {
	// VoxelSize is the side of the cubes that each hold one point. It is at least a
	// micrometre, or 0 to keep every point. Only [New] reads it.
	VoxelSize float64
	// MaxPoints is the most points kept, at least 1. Those seen longest ago go first.
	MaxPoints int
	// MaxAge is how long a point lasts unseen, or 0 for ever.
	MaxAge time.Duration
	// WindowRadius is how far from the robot points are kept, or 0 for any distance.
	WindowRadius float64
	// ClearSeenThrough removes the points that a later scan sees through.
	ClearSeenThrough bool

	// Height, if set, holds the heights in the base frame at which points are marked.
	// Returns outside it still clear.
	Height *Interval
	// SelfBox, if set, is the robot's body in the base frame, where nothing is marked.
	SelfBox *r3.Box

	// MaxFixes is the most GPS fixes kept, at least 1. Only [New] reads it.
	MaxFixes int
	// Datum is the origin of the fixes, or nil for the first good one. Only [New] reads it.
	Datum *geo.LatLon
	// Workers is how many cores a large change to the tree may use. Only [New] reads it.
	Workers int
}

// Defaults returns the settings of a node that was given no parameters.
func Defaults() Settings {
	return Settings{VoxelSize: 0.05, MaxPoints: 2_000_000, ClearSeenThrough: true, MaxFixes: 100_000}
}

func (s *Settings) freeSpaceLimits() freespace.Limits {
	return freespace.Limits{MaxAge: s.MaxAge, WindowRadius: s.WindowRadius, MaxPoints: s.MaxPoints}
}
