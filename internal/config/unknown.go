package config

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/unis/unis/internal/limits"
)

// belongsToROS reports whether a parameter is one that ROS gives every node.
func belongsToROS(name string) bool {
	return name == "use_sim_time" || name == "start_type_description_service"
}

// unknown names a parameter that does not exist, and the nearest one that does.
func (c *Config) unknown(name string) error {
	name = name[:min(len(name), limits.NameBytes)]
	if source, _, nested := strings.Cut(name, "."); nested && sourceName.MatchString(source) && !slices.Contains(c.SourceNames, source) &&
		slices.ContainsFunc(sourceRows(&Source{Name: source}), func(p parameter) bool { return p.name == name }) {
		return fmt.Errorf("unknown parameter %s has no effect: add %s to sources", name, source)
	}
	nearest, least := "", math.Inf(1)
	for _, p := range c.parameters() {
		// As a share of both lengths, or short names would be nearest to everything.
		if d := float64(editDistance(strings.ToLower(name), p.name)) / float64(len(name)+len(p.name)); d < least {
			nearest, least = p.name, d
		}
	}
	return fmt.Errorf("unknown parameter %s has no effect: did you mean %s?", name, nearest)
}

// editDistance counts the insertions and deletions that turn a into b. A changed
// letter counts as both, so that a shortened name is nearest to its full form.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			best := min(row[j], row[j+1]) + 1
			if a[i] == b[j] {
				best = diagonal
			}
			diagonal, row[j+1] = row[j+1], best
		}
	}
	return row[len(b)]
}
