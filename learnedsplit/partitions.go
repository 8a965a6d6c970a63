package learnedsplit

import "math"

// headroom is the share of a subtree's capacity that Partitions plans to use. The
// rest absorbs the error of learned pivots, which would otherwise cost a level.
const headroom = 0.8

// Partitions returns the number of children, from 2 to width, for a node of n points
// in a tree whose leaves hold leafSize points.
//
// A vector kernel measures all children of a node at once, so a path costs its length
// whatever the fan-out. Partitions therefore takes the least depth that can hold the
// points. It fills the lowest level of nodes, and shares the rest of the fan-out evenly
// among the levels above, which keeps their boxes from growing thin.
func Partitions(n, leafSize, width int) int {
	leafSize, width = max(leafSize, 1), max(width, 2)
	if n <= leafSize*width {
		return max(2, (n+leafSize-1)/leafSize)
	}
	lowest := float64(n) / (float64(leafSize*width) * headroom) // nodes on that level
	levels := 1
	for capacity := float64(width); capacity < lowest; capacity *= float64(width) {
		levels++
	}
	for t := 2; t < width; t++ {
		if math.Pow(float64(t), float64(levels)) >= lowest {
			return t
		}
	}
	return width
}

// PaperPartitions is the baseline for [Partitions]. It tries every t from 2 to width
// in the UnIS paper's objective, (c0 (t²/2 + t/2 - 1))^depth, where depth is the
// number of levels that t needs and c0 is the resulting size of a leaf.
func PaperPartitions(n, leafSize, width int) int {
	best, least := 2, math.Inf(1)
	for t := 2; t <= width; t++ {
		depth, perLeaf := 1, float64(n)/float64(t)
		for perLeaf > float64(max(leafSize, 1)) {
			depth, perLeaf = depth+1, perLeaf/float64(t)
		}
		if perLeaf*2 <= float64(leafSize) && t > 2 && depth == 1 {
			break // more parts would only leave the leaves half empty
		}
		comparisons := float64(t*t+t)/2 - 1
		cost := float64(depth) * math.Log(max(1, math.Round(perLeaf))*comparisons)
		if cost < least {
			best, least = t, cost
		}
	}
	return best
}
