// Package rebalance decides when a node of a multi-way tree is out of balance, and
// which of its children to rebuild. It is policy only: sizes in, a run of children out.
//
// The package keeps no state, so calls may run concurrently.
package rebalance

import "slices"

// Policy is a rule for choosing what to rebuild.
type Policy uint8

// The policies.
const (
	Selective Policy = iota // the cheapest run of adjacent children that restores balance
	Scapegoat               // every child; the classic rule, kept as a baseline
	Never                   // nothing, so depth is unbounded; a baseline only
)

// A child's share of its node lies between 1/t, when all t children are even, and 1.
// Both marks are fractions of that span, so they hold for any t.
const (
	limit = 0.55 // past this a node is out of balance
	aim   = 0.2  // a rebuilt run ends below this, or the next scan would trip it again
)

// Run is the adjacent children From to To-1.
type Run struct{ From, To int }

// Len returns the number of children in the run.
func (r Run) Len() int { return r.To - r.From }

// Balanced reports whether no child holds too large a share of the node: 61 % among
// eight children, 78 % among two.
func Balanced(sizes []int) bool {
	return len(sizes) == 0 || float64(slices.Max(sizes)) <= mark(sizes, limit)
}

// Plan returns the children whose points should be spread evenly again, given each
// child's size. It reports false when nothing needs rebuilding.
func (p Policy) Plan(sizes []int) (Run, bool) {
	switch {
	case p == Never || Balanced(sizes):
		return Run{}, false
	case p == Scapegoat:
		return Run{0, len(sizes)}, true
	}
	return cheapestRun(sizes, mark(sizes, aim)), true
}

// Relieve is [Policy.Plan] for children of fixed capacity, such as leaves, of which the
// largest has overflowed. It returns a run around that child whose mean size is at most
// fill, or else the whole node. Something must be rebuilt, so Never acts as Selective.
func (p Policy) Relieve(sizes []int, fill int) Run {
	if p == Scapegoat || len(sizes) == 0 {
		return Run{0, len(sizes)}
	}
	return cheapestRun(sizes, float64(fill))
}

// cheapestRun returns the run with the fewest points that holds the heaviest child
// and whose mean size is at most ceiling, or else the whole node.
func cheapestRun(sizes []int, ceiling float64) Run {
	heavy := slices.Index(sizes, slices.Max(sizes))
	best, least := Run{0, len(sizes)}, sum(sizes)
	for from := range heavy + 1 {
		points := sum(sizes[from:heavy])
		for to := heavy + 1; to <= len(sizes); to++ {
			points += sizes[to-1]
			if points < least && float64(points) <= ceiling*float64(to-from) {
				best, least = Run{from, to}, points
			}
		}
	}
	return best
}

// mark returns the size that lies the given fraction of the way from an even share
// to the whole node.
func mark(sizes []int, fraction float64) float64 {
	even := 1 / float64(len(sizes))
	return (even + fraction*(1-even)) * float64(sum(sizes))
}

func sum(sizes []int) (total int) {
	for _, size := range sizes {
		total += size
	}
	return total
}
