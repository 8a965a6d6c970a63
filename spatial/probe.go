package spatial

import (
	"math"

	"github.com/unis/unis/spatial/internal/kernel"
)

// probeDepth keeps a probe among the nodes that always sit in the cache. The search that
// follows reads the same ones.
const probeDepth = 3

// Probe is a digest of a query's path through the top of a tree, for choosing a strategy.
// Apart from Path, it describes the node where a short descent towards the query ends.
type Probe struct {
	Path      int     // the child taken at each level, three bits each, the last one lowest
	Depth     int     // levels descended
	Points    int     // items below the node
	Extent    float32 // the longest side of its box
	Thickness float32 // the shortest side
	Distance  float32 // from the query to the box
}

// Probe follows a point down the top few levels of the tree.
func (v *View[P]) Probe(at P) (p Probe) {
	if v.Len() == 0 {
		return p
	}
	here := v.Root()
	for r := v.root.ref; !r.isLeaf() && p.Depth < probeDepth; p.Depth++ {
		here.parent = v.store.node(r)
		here.lane = here.parent.route(at[here.parent.axis])
		here.lane = min(here.lane, int(here.parent.count)-1) // +Inf passes even the unused pivots
		r = here.parent.child[here.lane]
		p.Path = p.Path*width + here.lane
	}

	// Non-negative floats order as their bits do, and integers compare without a branch.
	box := here.Box()
	longest, shortest := int32(0), int32(kernel.Far)
	var squares float32
	for a := range len(at) {
		side := int32(math.Float32bits(box.Max[a] - box.Min[a]))
		longest, shortest = max(longest, side), min(shortest, side)
		gap := max(0, int32(math.Float32bits(box.Min[a]-at[a])), int32(math.Float32bits(at[a]-box.Max[a])))
		squares += math.Float32frombits(uint32(gap)) * math.Float32frombits(uint32(gap))
	}
	p.Points, p.Distance = here.Len(), sqrt(squares)
	p.Extent, p.Thickness = math.Float32frombits(uint32(longest)), math.Float32frombits(uint32(shortest))
	return p
}
