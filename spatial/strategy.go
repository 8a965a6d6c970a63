package spatial

import (
	"fmt"
	"slices"
	"strings"
)

// Strategy is an order in which to visit the tree and a volume by which to prune it.
// All strategies find the same distances. Package queryplan predicts the fastest.
type Strategy uint8

// The strategies. Depth-first goes to the nearest child first. Breadth-first takes the
// nearest of all waiting nodes in a kNN search, and goes level by level in a radius search.
const (
	DFSBox Strategy = iota
	DFSBall
	BFSBox
	BFSBall

	NumStrategies = 4
)

var strategyNames = [NumStrategies]string{"dfs-box", "dfs-ball", "bfs-box", "bfs-ball"}

// String returns the strategy's name, such as "dfs-box".
func (s Strategy) String() string {
	if s >= NumStrategies {
		return fmt.Sprintf("Strategy(%d)", uint8(s))
	}
	return strategyNames[s]
}

// ParseStrategy is the inverse of [Strategy.String].
func ParseStrategy(name string) (Strategy, error) {
	i := slices.Index(strategyNames[:], name)
	if i < 0 {
		return 0, fmt.Errorf("strategy %q is not one of %s", name, strings.Join(strategyNames[:], ", "))
	}
	return Strategy(i), nil
}

func (s Strategy) usesBalls() bool { return s == DFSBall || s == BFSBall }

func (s Strategy) breadthFirst() bool { return s == BFSBox || s == BFSBall }
