package spatial

import "math"

// Query says which items a search wants. The zero value wants them all.
type Query struct {
	// K is the most items to return, the nearest ones. Zero means no cap.
	// No memory is set aside by K, so it may be as large as the caller likes.
	K int

	// Radius is the greatest distance of an item, inclusive. Zero means no limit;
	// math.SmallestNonzeroFloat32 finds only the items at the query itself.
	Radius float32

	Band     Band
	Strategy Strategy

	// Unsorted lets the items come in any order, which is faster when there are many.
	Unsorted bool
}

// Band narrows a search by the last axis, which is height in a 3-D map.
type Band struct {
	// Min and Max bound an item's height above the query, inclusive.
	// When both are zero, any height will do.
	Min, Max float32

	// Planar leaves height out of all distances.
	Planar bool
}

func (b Band) limitsHeight() bool { return b.Min != 0 || b.Max != 0 }

// Nearest is the kNN search: it appends to dst the q.K items nearest to a point, nearest
// first, or fewer if fewer match. It allocates nothing when dst has room.
//
// Which of several equally distant items takes the last place is unspecified. A point that
// [Tree.Insert] would refuse finds nothing, and so does a negative or NaN K or Radius.
func (v *View[P]) Nearest(dst []Neighbor[P], at P, q Query) []Neighbor[P] {
	s := searches.Get().(*search)
	dst = v.nearest(s, dst, &at, &q, nil)
	s.release()
	return dst
}

// nearest is Nearest. The answer to an earlier query of the same kind, if given, bounds the search.
func (v *View[P]) nearest(s *search, dst []Neighbor[P], at *P, q *Query, earlier []Neighbor[P]) []Neighbor[P] {
	if !v.begin(s, at, q, q.K) {
		return dst
	}
	if len(earlier) == s.K {
		s.reset(s.K, min(s.Limit, boundFrom(s, earlier)))
	}
	return v.findNearest(s, dst, q)
}

// findNearest carries out a kNN search that has begun.
func (v *View[P]) findNearest(s *search, dst []Neighbor[P], q *Query) []Neighbor[P] {
	if q.Strategy.breadthFirst() {
		s.bestFirst(v.root.ref)
	} else {
		s.depthFirst(v.root.ref)
	}
	if s.wantsFew() {
		return appendBest(dst, s)
	}
	return appendNeighbors(dst, s, s.finish(!q.Unsorted))
}

// Within is the radius search: it appends to dst the items within q.Radius of a point,
// nearest first. If more than q.K match, it appends the nearest q.K and reports truncated.
//
// It finds what [View.Nearest] finds. It is the faster of the two when the radius ends the
// search, and about as fast when K does.
func (v *View[P]) Within(dst []Neighbor[P], at P, q Query) (found []Neighbor[P], truncated bool) {
	s := searches.Get().(*search)
	found, truncated = v.within(s, dst, &at, &q)
	s.release()
	return found, truncated
}

func (v *View[P]) within(s *search, dst []Neighbor[P], at *P, q *Query) (found []Neighbor[P], truncated bool) {
	k := q.K
	if k > 0 && k < v.Len() {
		k++ // one more shows whether the cap cut anything off
	}
	if !v.begin(s, at, q, k) {
		return dst, false
	}
	s.takesAll, s.hits = q.Unsorted && q.K == 0, s.hits[:0]
	if !q.Strategy.breadthFirst() {
		s.depthFirstWithin(v.root.ref)
	} else if !s.levelOrder(v.root.ref) {
		s.reset(s.K, s.cutoff)
		s.bestFirst(v.root.ref)
	}
	if s.takesAll {
		return appendHits(dst, s), false
	}
	keys := s.finish(!q.Unsorted)
	if truncated = q.K > 0 && len(keys) > q.K; truncated {
		keys = keys[:q.K]
	}
	return appendNeighbors(dst, s, keys), truncated
}

// begin readies s to look for k items, and reports whether there can be any.
func (v *View[P]) begin(s *search, at *P, q *Query, k int) bool {
	if v.Len() == 0 || k < 0 || !(q.Radius >= 0) || !inRange(at) {
		return false
	}
	if k == 0 || k > MaxLen {
		k = MaxLen
	}
	widen(&s.At, at)
	s.attach(v.store, v.updates)
	s.begin(len(*at), q)
	s.reset(k, squaredLimit(q.Radius))
	return s.HeightAxis == 0 || s.Low <= v.root.Max[s.HeightAxis] && s.High >= v.root.Min[s.HeightAxis]
}

// squaredLimit returns the least squared distance, as float32 bits, whose root comes out
// above radius. So an item is found exactly when its reported distance is within radius.
func squaredLimit(radius float32) uint32 {
	const unlimited = 0x7f800000 // +Inf, which is how far away unused lanes are
	if radius == 0 || radius > 4*MaxCoordinate {
		return unlimited
	}
	next := math.Float32frombits(math.Float32bits(radius) + 1)
	edge := (float64(radius) + float64(next)) / 2
	limit := float32(edge * edge)
	if float64(limit) <= edge*edge {
		return math.Float32bits(limit) + 1
	}
	return math.Float32bits(limit)
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }
