//go:build ros2 && cgo

package ros2

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const ruleForms = "-p name:=value to set a parameter, and -r from:=to to remap"

// advice replaces the end of those of rcl's errors that mean nothing to a user.
var advice = map[*regexp.Regexp]string{
	regexp.MustCompile(`Error: Expect.*`): "Write " + ruleForms,
	regexp.MustCompile(`Sequence should be of same type\. Value type '\w+' do not belong at line_num (\d+).*`): "the list on line $1 " +
		"mixes types, which ROS 2 refuses. Give every number in it a decimal point: write 0.0, not 0",
}

// explain words rcl's refusal of a command line.
func explain(err error) error {
	text := err.Error()
	for complaint, replacement := range advice {
		text = complaint.ReplaceAllString(text, replacement)
	}
	return fmt.Errorf("cannot start ROS 2: %s", text)
}

// valuesOf returns the argument after each use of some flags.
func valuesOf(args []string, flags ...string) (values []string) {
	for i := 1; i < len(args); i++ {
		if slices.Contains(flags, args[i-1]) {
			values = append(values, args[i])
		}
	}
	return values
}

// matchesNode reports whether a section's heading names a node. In a heading, * stands for one
// part of the name and ** for any number of parts.
func matchesNode(heading, node string) bool {
	quoted := regexp.QuoteMeta("/" + strings.TrimPrefix(heading, "/"))
	pattern := strings.NewReplacer(`/\*\*`, `(/\w+)*`, `/\*`, `/\w+`).Replace(quoted)
	matched, err := regexp.MatchString("^"+pattern+"$", node)
	return err == nil && matched
}

// strayHeadings returns the headings of a file that are for other nodes, unless one names this
// node: a file may well serve a whole robot. A section for every node does not count as naming it.
func strayHeadings(headings []string, node string) (stray []string) {
	for _, heading := range headings {
		switch {
		case !matchesNode(heading, node):
			stray = append(stray, heading)
		case strings.Trim(heading, "/*") != "":
			return nil
		}
	}
	return stray
}
