package track

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/spatial"
)

// ErrNoDatum is the answer to a query that comes before any good fix.
var ErrNoDatum = errors.New("no datum yet: no good fix has arrived, and none is configured")

// Query asks for the fixes nearest to a place.
type Query struct {
	At geo.LatLon
	// K is the most fixes returned, at least 1.
	K int
	// MaxDistance is how far along the ground they may lie, or 0 for any distance.
	MaxDistance float64
	// Plan, if set, chooses the strategy of the search.
	Plan func(v *spatial.View[[3]float32], at [3]float32, q spatial.Query) spatial.Strategy
}

// Match is a fix, which must not be changed, and its distance along the ground.
type Match struct {
	Fix      *Fix
	Distance float64
}

// Answer holds the fixes that a query found.
type Answer struct {
	// Matches come nearest first.
	Matches []Match
	// More says that more than K fixes lie within MaxDistance.
	More     bool
	Strategy spatial.Strategy
}

// Nearby answers a query exactly, by distance along the ground, unless ctx ends first.
// It must measure every fix that is about as far as the last one returned, which may be all.
func (t *Track) Nearby(ctx context.Context, q Query) (Answer, error) {
	if err := q.At.Validate(); err != nil {
		return Answer{}, err
	}
	s := t.published.Load()
	for !s.tree.Retain() {
		s = t.published.Load()
	}
	defer s.tree.Release()
	if s.frame == nil {
		return Answer{}, ErrNoDatum
	}
	return s.nearby(ctx, q)
}

func (s *snapshot) nearby(ctx context.Context, q Query) (Answer, error) {
	at, limit := s.point(q.At), cmp.Or(q.MaxDistance, math.Inf(1))
	search := spatial.Query{K: min(q.K, len(s.fixes)) + 1, Radius: s.searchRadius(q.At, limit)}
	if q.Plan != nil {
		search.Strategy = q.Plan(&s.tree.View, at, search)
	}
	found := s.tree.Nearest(nil, at, search)
	matches, err := s.measure(ctx, found, q.At)
	if err == nil && len(found) == search.K {
		// The tree ranks by straight lines in float32, so others may be nearer along the
		// ground. They can be no farther than the farthest of these.
		search.Radius = s.searchRadius(q.At, min(limit, matches[len(matches)-1].Distance))
		search.K, search.Unsorted = 0, true
		found, _ = s.tree.Within(found[:0], at, search)
		matches, err = s.measure(ctx, found, q.At)
	}
	if err != nil {
		return Answer{}, err
	}
	matches = slices.DeleteFunc(matches, func(m Match) bool { return m.Distance > limit })
	return Answer{Matches: matches[:min(q.K, len(matches))], More: len(matches) > q.K, Strategy: search.Strategy}, nil
}

// measure returns the fixes that were found, by their distance along the ground.
func (s *snapshot) measure(ctx context.Context, found []spatial.Neighbor[[3]float32], from geo.LatLon) ([]Match, error) {
	matches := make([]Match, len(found))
	for i, n := range found {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		fix := s.fixes[n.ID-s.first]
		matches[i] = Match{fix, geo.Distance(from, fix.Place())}
	}
	slices.SortFunc(matches, func(a, b Match) int {
		if a.Distance == b.Distance {
			return a.Fix.Stamp.Compare(b.Fix.Stamp)
		}
		return cmp.Compare(a.Distance, b.Distance)
	})
	return matches, nil
}

// searchRadius returns a distance in the tree that covers every fix within a distance
// along the ground: the chord of that arc on a sphere flatter than any part of the Earth,
// and a margin for rounding to float32.
func (s *snapshot) searchRadius(from geo.LatLon, ground float64) float32 {
	const flattest = 6.45e6
	chord := 2 * flattest * math.Sin(min(ground/(2*flattest), math.Pi/2))
	return float32(chord + 5e-7*(r3.Norm(s.frame.Local(from))+chord) + 1e-3)
}
