package spatial

import (
	"math/rand/v2"
	"testing"

	"github.com/unis/unis/rebalance"
)

func TestProbeDescribesTheNodeAtTheEndOfItsPath(t *testing.T) {
	tree := treeOf(t, uniform(20_000))
	for _, at := range []vec3{{0.3, 0.6, 0.9}, {-4, 0.5, 0.5}, {2, 2, 2}} {
		p, n := tree.Probe(at), tree.Root()
		for level := p.Depth - 1; level >= 0; level-- {
			n = n.Child(p.Path >> (3 * level) % width)
		}
		box, nearest := n.Box(), at
		var sides vec3
		for a := range 3 {
			sides[a], nearest[a] = box.Max[a]-box.Min[a], min(max(at[a], box.Min[a]), box.Max[a])
		}
		want := Probe{
			Path: p.Path, Depth: probeDepth, Points: n.Len(), Distance: distance(at, nearest, false),
			Extent: max(sides[0], sides[1], sides[2]), Thickness: min(sides[0], sides[1], sides[2]),
		}
		if p != want || (p.Distance == 0) != (at[0] == 0.3) {
			t.Errorf("Probe(%v) = %+v, want %+v", at, p, want)
		}
	}
	if p := new(Tree[vec3]).Probe(vec3{}); p != (Probe{}) {
		t.Errorf("an empty tree gives %+v", p)
	}
}

func TestRemotenessGrowsAwayFromTheDataInAnyUnit(t *testing.T) {
	for _, unit := range []float32{1, 1024} {
		var points []vec3 // a floor, and a ceiling far above it
		for i := range 20_000 {
			points = append(points, vec3{unit * float32(i%100), unit * float32(i/100%100), unit * float32(i/10_000*400)})
		}
		tree := treeOf(t, numbered(points))
		above := func(height float32) float32 { return tree.Remoteness(vec3{50 * unit, 50 * unit, height * unit}) }
		got := []float32{above(0), above(1), above(60), above(150), above(-2000)}
		if got[0] != 0 || got[1] != 0 || !(got[2] > nearby && got[3] > got[2] && got[4] > got[3]) {
			t.Errorf("in units of %v the remoteness goes %v", unit, got)
		}
		if odd := tree.Remoteness(vec3{nan, nan, nan}) + new(View[vec3]).Remoteness(vec3{}); odd != 0 {
			t.Errorf("a bad point and an empty tree gave %v", odd)
		}
	}
}

func TestRebuiltNodesAreMarked(t *testing.T) {
	tree := treeOf(t, uniform(5000))
	if _, ok := tree.Root().SinceRebuild(); ok {
		t.Error("a first build counts as a rebuild")
	}
	lopsided := generate(20_000, func(_ int, r *rand.Rand) vec3 { return vec3{2 + r.Float32(), 2, 2} })
	insert(t, tree, lopsided)
	insert(t, tree, uniform(1))
	root := tree.Root()
	if updates, ok := root.Child(root.NumChildren() - 1).SinceRebuild(); !ok || updates != 1 {
		t.Errorf("for the heavy child, SinceRebuild = %d, %v, want 1, true", updates, ok)
	}
	if _, ok := root.Child(0).SinceRebuild(); ok {
		t.Error("the far end of the node was rebuilt too")
	}
	if stats := tree.Stats(); stats.Rebuilds != 1 || stats.RebuiltPoints >= 5000 {
		t.Errorf("stats are %+v, want one rebuild of part of the tree", stats)
	}

	scapegoat := New[vec3](Config{Rebalance: rebalance.Scapegoat})
	insert(t, scapegoat, uniform(5000))
	insert(t, scapegoat, lopsided)
	if _, ok := scapegoat.Root().SinceRebuild(); !ok || scapegoat.Stats().RebuiltPoints != 5000 {
		t.Errorf("the scapegoat rule rebuilt %+v, want the whole tree", scapegoat.Stats())
	}
}

func TestStrategyNames(t *testing.T) {
	for want, name := range map[Strategy]string{DFSBox: "dfs-box", DFSBall: "dfs-ball", BFSBox: "bfs-box", BFSBall: "bfs-ball"} {
		if got, err := ParseStrategy(name); got != want || err != nil || want.String() != name {
			t.Errorf("%q parses as %v, %v", name, got, err)
		}
	}
	if _, err := ParseStrategy("auto"); err == nil {
		t.Error("an unknown name was accepted")
	}
}
