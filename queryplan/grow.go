package queryplan

import (
	"math"
	"math/rand/v2"
)

const (
	// bagSize bounds the examples that one tree learns from, and so the time to grow it.
	bagSize = 200_000
	// leafShare is the least share of a tree's examples in one leaf, and leafFloor the
	// least number. They keep a leaf from learning the clock's noise.
	leafShare = 1.0 / 500
	leafFloor = 2 * runLength
	// featureShare is the share of the features, drawn at random, that a split chooses from.
	// It goes on to the others only if none of those helps.
	featureShare = 0.8
)

// losses holds what each choice loses, on one query or on several together.
type losses [numChoices]float32

func (l *losses) add(other *losses) {
	for c := range l {
		l[c] += other[c]
	}
}

// example is a query's features, with what each choice would lose on it.
type example struct {
	features
	losses
}

// grower grows random forests that keep the time lost small. A wrong choice counts by
// what it costs, so the many queries on which two strategies all but tie count for little.
type grower struct {
	rng *rand.Rand
	// The trees use the first so many features and choices, and at most depth splits.
	features, choices, depth int
}

func (g grower) forest(examples []example) (f forest) {
	bag := make([]example, min(len(examples), bagSize))
	leafSize := max(leafFloor, int(leafShare*float64(len(bag))))
	for t := range f {
		for i := range bag {
			bag[i] = examples[g.rng.IntN(len(examples))]
		}
		g.grow(&f[t], 1, bag, leafSize)
	}
	return f
}

// grow fills the part of the tree below split i from the examples that reach it.
func (g grower) grow(tree *decisionTree, i int, examples []example, leafSize int) {
	var total losses
	for e := range examples {
		total.add(&examples[e].losses)
	}
	if i < 1<<g.depth {
		if s, ok := g.bestSplit(examples, &total, leafSize); ok {
			tree.Splits[i] = s
			left := partition(examples, s)
			g.grow(tree, 2*i, examples[:left], leafSize)
			g.grow(tree, 2*i+1, examples[left:], leafSize)
			return
		}
	}
	// Every leaf below gets the same choice, so the splits on the way do not matter.
	first, count := i, 1
	for first < numLeaves {
		first, count = 2*first, 2*count
	}
	for leaf := range count {
		tree.Leaves[first-numLeaves+leaf] = g.cheapest(&total)
	}
}

// bestSplit returns the split that lowers the impurity most, if any does.
func (g grower) bestSplit(examples []example, total *losses, leafSize int) (best split, ok bool) {
	lowest := g.impurity(total)
	for tried, feature := range g.rng.Perm(g.features) {
		if ok && float64(tried) >= featureShare*float64(g.features) {
			break
		}
		var byValue [256]losses
		var counts [256]int
		for e := range examples {
			value := examples[e].features[feature]
			byValue[value].add(&examples[e].losses)
			counts[value]++
		}
		var left, right losses
		size := 0
		for value, count := range counts {
			left.add(&byValue[value])
			if size += count; count == 0 || size < leafSize || len(examples)-size < leafSize {
				continue
			}
			for c := range right {
				right[c] = total[c] - left[c]
			}
			if impurity := g.impurity(&left) + g.impurity(&right); impurity < lowest {
				lowest, best, ok = impurity, split{uint8(feature), uint8(value)}, true
			}
		}
	}
	return best, ok
}

// impurity is a smooth minimum of the losses. For two choices it is the Gini impurity
// with each example weighted by its loss. With more, a choice that loses heavily on
// either side of a split drops out, and no split is spent on how heavily.
func (g grower) impurity(l *losses) float64 {
	var sum float64
	for _, loss := range l[:g.choices] {
		sum += 1 / math.Max(float64(loss), 1e-9)
	}
	return 1 / sum
}

func (g grower) cheapest(l *losses) (best choice) {
	for c := range choice(g.choices) {
		if l[c] < l[best] {
			best = c
		}
	}
	return best
}

// partition moves the examples that go left to the front, and returns their number.
func partition(examples []example, s split) (left int) {
	for e := range examples {
		if examples[e].features[s.Feature] <= s.Threshold {
			examples[left], examples[e] = examples[e], examples[left]
			left++
		}
	}
	return left
}
