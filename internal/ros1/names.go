package ros1

import (
	"fmt"
	"path"
	"regexp"
	"strings"
)

var (
	graphName = regexp.MustCompile(`^[A-Za-z/~][A-Za-z0-9_/]*$`)
	baseName  = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]*$`)
)

// names turns the names that a node uses into the names of the graph.
type names struct {
	node       string            // the node's full name
	remappings map[string]string // from one absolute name to another
}

// newNames places a node in a namespace, which may lack or repeat its slashes.
func newNames(namespace, node string, remappings [][2]string) (names, error) {
	if !baseName.MatchString(node) {
		return names{}, fmt.Errorf("node name %q must be a letter followed by letters, digits and underscores", node)
	}
	if !graphName.MatchString("/" + namespace) {
		return names{}, fmt.Errorf("namespace %q may hold only letters, digits, underscores and slashes", namespace)
	}
	n := names{node: path.Join("/", namespace, node), remappings: map[string]string{}}
	for _, remapping := range remappings {
		var absolute [2]string
		for side, name := range remapping {
			var err error
			if absolute[side], err = n.expand(name); err != nil {
				return names{}, fmt.Errorf("remapping: %w", err)
			}
		}
		n.remappings[absolute[0]] = absolute[1]
	}
	return n, nil
}

// resolve makes a name absolute and remaps it, once.
func (n names) resolve(name string) (string, error) {
	absolute, err := n.expand(name)
	if remapped, ok := n.remappings[absolute]; ok {
		return remapped, nil
	}
	return absolute, err
}

// expand makes a relative or private name absolute.
func (n names) expand(name string) (string, error) {
	if !graphName.MatchString(name) || strings.Trim(name, "/") == "" {
		return "", fmt.Errorf("%q is not a ROS name: start with a letter, / or ~, and use only letters, digits, _ and /", name)
	}
	switch name[0] {
	case '/':
		return path.Clean(name), nil
	case '~':
		return path.Join(n.node, name[1:]), nil
	default:
		return path.Join(path.Dir(n.node), name), nil
	}
}
